/* What follows from a graph's structure alone, as columns over its nodes. */
#ifndef MODEL_QUERY_DERIVED_H
#define MODEL_QUERY_DERIVED_H

#include "model/graph/adjacency.h"

enum derived {
    DERIVED_DEGREE,
    DERIVED_IN_DEGREE,
    DERIVED_OUT_DEGREE,
    DERIVED_COMPONENT,
    DERIVED_COUNT,
};

#define DERIVED_TYPE ((struct type){KIND_U32, 1})

const char *derived_name(enum derived which);
/* A new reference. While the cache holds it, the same structure gives the very same column. */
struct column *derived_column(const struct graph *graph, enum derived which, struct error *err);
/* True only if that column is alike in both graphs. Loads nothing. */
bool derived_same(const struct graph *a, const struct graph *b, enum derived which);

/*
 * A bool column of the present nodes within `hops` edges of the node, in either direction. All the
 * members of a hyperedge are one hop apart. `adjacency` is as for adjacency_renew.
 */
struct column *nodes_around(const struct graph *graph, uint64_t slot, uint64_t hops,
                            struct adjacency **adjacency, struct error *err);

#endif
