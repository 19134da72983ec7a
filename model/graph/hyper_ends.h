/*
 * Lets one side of a hyperedge, which is a list of nodes, be stored as one number. An end of an
 * edge is NO_ENDPOINT, the slot of a node, or the number that this table gave to such a list.
 */
#ifndef MODEL_GRAPH_HYPER_ENDS_H
#define MODEL_GRAPH_HYPER_ENDS_H

#include "model/base/buffer.h"

#define NO_ENDPOINT UINT64_MAX
#define FIRST_HYPER_END ((uint64_t)1 << 62)

/*
 * Shared by all versions of a graph, and safe on any thread. It only grows, and equal lists get
 * equal numbers, so ends can be compared and copied between versions as plain numbers.
 */
struct hyper_ends;

static inline bool end_is_hyper(uint64_t end)
{
    return end >= FIRST_HYPER_END && end != NO_ENDPOINT;
}

struct hyper_ends *hyper_ends_new(struct error *err);
/* No node gives NO_ENDPOINT and one gives its slot; only for more is `table` needed. */
MUST_CHECK bool end_of_nodes(struct hyper_ends *table, const uint32_t *nodes, size_t count,
                             uint64_t *end, struct error *err);

/* Lasts as long as the table. */
struct end_nodes {
    size_t count;
    const uint32_t *several;
    uint64_t only;
};

/* For an end of any sort. `table` may be NULL. */
struct end_nodes end_nodes(struct hyper_ends *table, uint64_t end);

static inline uint64_t end_node(struct end_nodes nodes, size_t index)
{
    return nodes.several ? nodes.several[index] : nodes.only;
}

#endif
