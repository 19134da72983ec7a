/* Each format describes what it can store in a struct rules, so that edits need know no format. */
#ifndef MODEL_GRAPH_RULES_H
#define MODEL_GRAPH_RULES_H

#include "model/graph/graph.h"

/* In slot_moves: the element was removed. */
#define SLOT_GONE UINT32_MAX

/* For nodes and for edges, the new slot of each old one. NULL where none has moved. */
struct slot_moves {
    const uint32_t *to[SCOPE_GRAPH];
};

/* A refusal is EINVAL, and names a format that could store the thing. Called on any thread. */
struct rules {
    bool (*allow_attribute)(enum scope scope, const char *name, struct type type,
                            struct error *err);
    /* Whether a cell of this type can be missing. A category always can. */
    bool (*allow_missing)(struct type type);
    /* A string or JSON value, or a label when the kind has labels. */
    bool (*allow_text)(struct type type, struct span text, struct error *err);
    /* A float that is not zero, normal, infinite or NaN. NULL allows all. */
    bool (*allow_subnormal)(struct type type, struct error *err);
    /* NaN, or else an infinity. NULL allows all. */
    bool (*allow_nonfinite)(struct type type, bool is_nan, struct error *err);
    /* The edited graph with what the format needs filled in, or a refusal. NULL takes it as is. */
    struct graph *(*complete)(const struct graph *before, const struct graph *after,
                              struct error *err);
    /*
     * `after`, with the graph attributes that refer to elements or to other attributes brought in
     * step with it. One that differs from `before` was set on purpose, and stays. May be NULL.
     */
    struct graph *(*follow)(const struct graph *before, const struct graph *after,
                            struct slot_moves moves, const struct notices *notices,
                            struct error *err);
    bool renumbers;      /* a save closes the gaps in the ids that are numbers */
    bool keeps_node_ids; /* it does so for edges only */
    bool retires_ids;    /* the id of a removed element is given out again only when asked for */
    bool labels_only;    /* it stores each value's label: no codes, and no unused labels */
    bool drops_codes;    /* it takes categories, but writes them as plain text */
    bool text_ids;
    bool hyperedges;
    bool edge_directions; /* see rules_direct_edges */
    bool always_directed;
    bool escapes_lost_text; /* in a conversion, refused text becomes its line instead of the default
                             */
};

static inline bool rules_renumber_nodes(const struct rules *rules)
{
    return rules->renumbers && !rules->keeps_node_ids;
}

/* Whether a new file takes the attribute EDGE_DIRECTION for each edge's own direction. */
static inline bool rules_direct_edges(const struct rules *rules)
{
    return rules->edge_directions || rules->hyperedges;
}

static inline bool rules_renumber(const struct rules *rules, const struct graph *graph,
                                  enum scope scope)
{
    return !graph->scopes[scope].ids &&
           (scope == SCOPE_NODES ? rules_renumber_nodes(rules) : rules->renumbers);
}

/* `number` is a double in a KIND_F64 value, and a float in any other. `rules` may be NULL. */
MUST_CHECK bool rules_allow_float(const struct rules *rules, struct type type, const void *number,
                                  struct error *err);

/* Takes over `after`, which may be NULL. */
static inline struct graph *rules_complete(const struct rules *rules, const struct graph *before,
                                           struct graph *after, struct error *err)
{
    if (!after || after == before || !rules || !rules->complete)
        return after;
    struct graph *completed = rules->complete(before, after, err);
    release(after);
    return completed;
}

/* Takes over `after`, which may be NULL. */
struct graph *rules_follow(const struct rules *rules, const struct graph *before,
                           struct graph *after, struct slot_moves moves,
                           const struct notices *notices, struct error *err);

#endif
