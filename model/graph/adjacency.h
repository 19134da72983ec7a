/* Finds the edges at a node, by a scan or with an index that is built when it pays. */
#ifndef MODEL_GRAPH_ADJACENCY_H
#define MODEL_GRAPH_ADJACENCY_H

#include "model/graph/graph.h"

#define NO_PLAIN_END UINT32_MAX
/* Edges are indexed this many at a time, so that the scattered writes stay in the CPU's caches. */
#define SEGMENT_EDGES ((size_t)1 << 19)
/* With an index, about this many queries take as long as one pass over the edges. */
#define QUICK_LOOKUPS_MAX 2000

struct incidence {
    uint32_t edge;
    uint32_t source; /* both are NO_PLAIN_END for a hyperedge */
    uint32_t target;
};

/* Reference-counted. Valid for every graph with the same edges. */
struct adjacency;

struct adjacency *adjacency_new(const struct graph *graph, struct error *err);
/*
 * Makes `*last`, a reference or NULL, fit the graph. It keeps its index if no edge has other ends
 * now. Returns it borrowed, or NULL after a failure.
 */
struct adjacency *adjacency_renew(struct adjacency **last, const struct graph *graph,
                                  struct error *err);
bool adjacency_fits(const struct adjacency *adjacency, const struct graph *graph);
/* Asking counts as a query, so the index is built for a caller who keeps asking. */
bool adjacency_is_indexed(const struct adjacency *adjacency);
/* Adds a struct incidence for each present edge at `node`, by edge slot; a loop counts once. */
MUST_CHECK bool adjacency_at(struct adjacency *adjacency, uint64_t node, struct buffer *out,
                             struct error *err);

#endif
