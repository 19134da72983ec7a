/*
 * A graph is an immutable snapshot of shared columns.
 *
 * Elements live in numbered slots, and keep them for as long as the source is open. A slot that is
 * not present still has values, which nobody sees and a save keeps.
 */
#ifndef MODEL_GRAPH_H
#define MODEL_GRAPH_H

#include "model/column.h"

#define SLOTS_MAX ((uint64_t)UINT32_MAX - 1)

enum scope {
    SCOPE_NODES,
    SCOPE_EDGES,
    SCOPE_GRAPH, /* one slot, always present */
    SCOPE_COUNT,
};

struct attribute {
    char *name; /* as in the source, not as spelled in a file name; never empty */
    struct column *column;
};

struct elements {
    uint64_t slots;         /* of every column here */
    uint64_t count;         /* slots that are present */
    struct column *present; /* bool */
    struct column *ids;     /* string; NULL where an element's id is its slot number */
    size_t attribute_count;
    struct attribute *attributes; /* sorted by strcmp of their names */
};

/* The endpoints column is u64[2]: the slots of an edge's source and target. */
#define ENDPOINTS_TYPE ((struct type){KIND_U64, 2})
#define PRESENT_TYPE ((struct type){KIND_BOOL, 1})
/* For an edge that is no plain pair, such as a hyperedge, whose members are an attribute. */
#define NO_ENDPOINT UINT64_MAX

struct graph {
    struct shared shared;
    bool directed;
    struct elements scopes[SCOPE_COUNT];
    struct column *endpoints;
};

const char *scope_name(enum scope scope); /* "nodes", "edges", "graph" */

/* These two give a private graph, to change before it is shared. */
struct graph *graph_new(bool directed, struct error *err); /* no node or edge slots */
struct graph *graph_copy(const struct graph *graph, struct error *err);
/* Adds or replaces. Retains `column`. */
MUST_CHECK bool graph_set_attribute(struct graph *graph, enum scope scope, const char *name,
                                    const struct column *column, struct error *err);
void graph_drop_attribute(struct graph *graph, enum scope scope, const char *name);
/* Retains `column` and puts it in `present`, `ids` or `endpoints`, releasing what was there. */
void graph_set_column(struct column **place, const struct column *column);

/* Borrowed; NULL if there is none. */
struct column *graph_attribute(const struct graph *graph, enum scope scope, const char *name);
const struct attribute *elements_attribute(const struct elements *elements, const char *name);
/* The index in `attributes` that a name has, or would get. */
size_t elements_position(const struct elements *elements, const char *name);
MUST_CHECK bool graph_has(const struct graph *graph, enum scope scope, uint64_t slot, bool *has,
                          struct error *err);
size_t graph_bytes_beyond(const struct graph *graph, const struct graph *other);

#endif
