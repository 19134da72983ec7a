/* One pass over the edges that are present, a block at a time. */
#ifndef MODEL_QUERY_EDGE_WALK_H
#define MODEL_QUERY_EDGE_WALK_H

#include "model/graph/graph.h"

/* The nodes at an edge's two ends. A damaged source may name slots that the graph lacks. */
struct edge_sides {
    struct end_nodes sources;
    struct end_nodes targets;
};

static inline struct edge_sides edge_sides_of(const struct graph *graph, struct endpoints pair)
{
    if ((pair.source | pair.target) < FIRST_HYPER_END)
        return (struct edge_sides){{1, NULL, pair.source}, {1, NULL, pair.target}};
    return (struct edge_sides){end_nodes(graph->hyper_ends, pair.source),
                               end_nodes(graph->hyper_ends, pair.target)};
}

/* Most edges are, and loops over millions of them take them apart from the rest. */
static inline bool edge_is_plain(struct endpoints pair, uint64_t node_slots)
{
    return pair.source < node_slots && pair.target < node_slots;
}

static inline size_t edge_member_count(const struct edge_sides *sides)
{
    return sides->sources.count + sides->targets.count;
}

/* The sources come first. */
static inline uint64_t edge_member(const struct edge_sides *sides, size_t index)
{
    return index < sides->sources.count ? end_node(sides->sources, index)
                                        : end_node(sides->targets, index - sides->sources.count);
}

struct edge_block {
    size_t index;
    uint32_t count;                    /* of the edges that are present; never 0 */
    uint16_t rows[BLOCK_ROWS];         /* theirs */
    const struct endpoints *endpoints; /* by row */
};

typedef bool edge_visitor(void *context, const struct edge_block *edges, struct error *err);

/* On all cores. */
MUST_CHECK bool edge_walk(const struct graph *graph, edge_visitor *visit, void *context,
                          struct error *err);

#endif
