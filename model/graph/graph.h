/*
 * A graph is an immutable snapshot of shared columns.
 *
 * Elements live in numbered slots, and keep them for as long as the source is open. A slot that is
 * not present still has values, which nobody sees and a save keeps.
 *
 * Ids are slot numbers or strings. Nodes and edges may differ in that. With strings:
 * - A new element takes a new slot at the end, and a renamed node keeps its slot.
 * - Removing an element also makes its id missing. No two slots of a scope have the same id.
 * - A slot that is not present but has an id is unlisted, and no new element can take that id. An
 *   edge may end at an unlisted node. One that has the id of an edge stands for that edge, and
 *   goes when the edge goes.
 */
#ifndef MODEL_GRAPH_GRAPH_H
#define MODEL_GRAPH_GRAPH_H

#include "model/graph/column.h"
#include "model/graph/hyper_ends.h"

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

/* An edge's source and target: see hyper_ends.h. An undirected hyperedge has no target. */
#define ENDPOINTS_TYPE ((struct type){KIND_U64, 2})

struct endpoints {
    uint64_t source;
    uint64_t target;
};

static inline struct endpoints endpoints_of_row(const struct block *block, uint32_t row)
{
    struct endpoints pair;
    memcpy(&pair, block->data + row * sizeof pair, sizeof pair);
    return pair;
}

#define PRESENT_TYPE ((struct type){KIND_BOOL, 1})
#define IDS_TYPE ((struct type){KIND_STRING, 1})

struct graph {
    struct shared shared;
    bool directed;
    struct elements scopes[SCOPE_COUNT];
    struct column *endpoints;
    struct hyper_ends *hyper_ends; /* a reference; NULL where the format has no hyperedges */
    bool members_repeat;           /* a node may be on one side of a hyperedge several times */
    bool mixes_directions;         /* see graph_edge_directions */
    const void
        *format_state; /* a shared object, or NULL: what rules.complete needs of the source */
    /* In a view (model/view/view.h), a reference to the graph that it shows. Otherwise NULL. */
    struct graph *whole;
    /* In a key view, the values that several nodes have, and so name none. Otherwise NULL. */
    struct dictionary *shared_names;
};

static inline const struct graph *graph_whole(const struct graph *graph)
{
    return graph->whole ? graph->whole : graph;
}

const char *scope_name(enum scope scope); /* "nodes", "edges", "graph" */
const char *scope_noun(enum scope scope); /* "node", "edge", "graph" */

/* These three give a private graph, to change before it is shared. */
struct graph *graph_new(bool directed, struct error *err); /* no node or edge slots */
struct graph *graph_copy(const struct graph *graph, struct error *err);
struct graph *graph_copy_structure(const struct graph *graph,
                                   struct error *err); /* no attributes */
/* Adds or replaces. Retains `column`. For many, out of order, see attribute_batch.h. */
MUST_CHECK bool graph_set_attribute(struct graph *graph, enum scope scope, const char *name,
                                    const struct column *column, struct error *err);
void graph_drop_attribute(struct graph *graph, enum scope scope, const char *name);
/* Retains `column` and puts it in `present`, `ids` or `endpoints`, releasing what was there. */
void graph_set_column(struct column **place, const struct column *column);
/* The same, but takes over a column that was just made. False if that failed, and it is NULL. */
MUST_CHECK bool graph_take_column(struct column **place, struct column *column);

/* Gives nodes or edges that many slots, all present. Their other columns are left to the caller. */
MUST_CHECK bool elements_fill(struct elements *elements, uint64_t count, struct error *err);

/* Borrowed; NULL if there is none. */
struct column *graph_attribute(const struct graph *graph, enum scope scope, const char *name);
const struct attribute *elements_attribute(const struct elements *elements, const char *name);
/* The index in `attributes` that a name has, or would get. */
size_t elements_position(const struct elements *elements, const char *name);
MUST_CHECK bool graph_has(const struct graph *graph, enum scope scope, uint64_t slot, bool *has,
                          struct error *err);
/*
 * In a graph with `mixes_directions` or hyperedges, a plain edge can have a direction of its own,
 * in this bool attribute. Borrowed; NULL if there is none.
 */
#define EDGE_DIRECTION "directed"
const struct column *graph_edge_directions(const struct graph *graph);
size_t graph_bytes_beyond(const struct graph *graph, const struct graph *other);

/* Whether such numbers can be the ids of nodes. Every id below the highest takes a slot. */
static inline bool numbers_are_dense(uint64_t highest, uint64_t nodes)
{
    const uint64_t free_slots = 65536;
    const uint64_t slots_per_node = 8;
    return highest < SLOTS_MAX && highest < free_slots + slots_per_node * nodes;
}

/* Whether no node was renamed between two versions of `ids`. A rename starts a new lineage. */
static inline bool ids_agree(const struct column *a, const struct column *b)
{
    return a == b || (a && b && a->lineage == b->lineage);
}

#endif
