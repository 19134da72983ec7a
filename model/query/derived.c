#include "model/query/derived.h"

#include "model/base/cache.h"
#include "model/base/hash.h"
#include "model/graph/rows.h"
#include "model/query/components.h"
#include "model/query/edge_walk.h"

#include <errno.h>
#include <stdlib.h>

const char *derived_name(enum derived which)
{
    static const char *const names[DERIVED_COUNT] = {"degree", "in_degree", "out_degree",
                                                     "component"};
    return names[which];
}

struct degree_count {
    const struct graph *graph;
    enum derived which;
    const struct column *directions; /* NULL: plain edges follow the graph */
    _Atomic uint32_t *degrees;
};

static inline bool count_ends(const struct degree_count *job, struct end_nodes nodes,
                              struct error *err)
{
    for (size_t i = 0; i < nodes.count; i++) {
        uint64_t node = end_node(nodes, i);
        if (node < job->graph->scopes[SCOPE_NODES].slots &&
            atomic_fetch_add_explicit(&job->degrees[node], 1, memory_order_relaxed) == UINT32_MAX)
            return error_set(err, EOVERFLOW, "a node has more edge ends than a u32 counts");
    }
    return true;
}

static bool is_directed(const struct graph *graph, const struct edge_sides *sides,
                        const struct block *directions, uint32_t row)
{
    if (sides->sources.count != 1 || sides->targets.count != 1)
        return sides->targets.count > 0;
    if (!directions || block_cell(directions, row).missing)
        return graph->directed;
    return directions->data[row] != 0;
}

static bool count_block(void *context, const struct edge_block *edges, struct error *err)
{
    const struct degree_count *job = context;
    struct block *directions =
        job->directions ? column_block(job->directions, edges->index, err) : NULL;
    bool ok = directions || !job->directions;
    for (uint32_t i = 0; ok && i < edges->count; i++) {
        uint32_t row = edges->rows[i];
        struct edge_sides sides = edge_sides_of(job->graph, edges->endpoints[row]);
        bool both =
            job->which == DERIVED_DEGREE || !is_directed(job->graph, &sides, directions, row);
        if (both || job->which == DERIVED_OUT_DEGREE)
            ok = count_ends(job, sides.sources, err);
        if (ok && (both || job->which == DERIVED_IN_DEGREE))
            ok = count_ends(job, sides.targets, err);
    }
    release(directions);
    return ok;
}

static bool follows_direction(enum derived which)
{
    return which == DERIVED_IN_DEGREE || which == DERIVED_OUT_DEGREE;
}

static const struct column *directions_for(const struct graph *graph, enum derived which)
{
    return follows_direction(which) ? graph_edge_directions(graph) : NULL;
}

static struct column *compute(const struct graph *graph, enum derived which, struct error *err)
{
    uint64_t slots = graph->scopes[SCOPE_NODES].slots;
    void *values = bounded_calloc(slots + 1, sizeof(uint32_t));
    if (!values) {
        error_memory(err);
        return NULL;
    }
    struct degree_count job = {graph, which, directions_for(graph, which), values};
    bool ok = which == DERIVED_COMPONENT ? components_number(graph, values, err)
                                         : edge_walk(graph, count_block, &job, err);
    struct column *column = ok ? rows_column(DERIVED_TYPE, slots, values, err) : NULL;
    free(values);
    return column;
}

/* All that a derived column depends on; columns are named by their serials. */
struct inputs {
    uint64_t which;
    uint64_t nodes;
    uint64_t edges;
    uint64_t endpoints;
    uint64_t directions;
    uint64_t directed;
};

static struct inputs inputs_of(const struct graph *graph, enum derived which)
{
    const struct column *directions = directions_for(graph, which);
    return (struct inputs){.which = which,
                           .nodes = graph->scopes[SCOPE_NODES].present->serial,
                           .edges = graph->scopes[SCOPE_EDGES].present->serial,
                           .endpoints = graph->endpoints->serial,
                           .directions = directions ? directions->serial : 0,
                           .directed = follows_direction(which) && graph->directed};
}

static bool inputs_equal(struct inputs a, struct inputs b)
{
    return memcmp(&a, &b, sizeof a) == 0;
}

bool derived_same(const struct graph *a, const struct graph *b, enum derived which)
{
    return inputs_equal(inputs_of(a, which), inputs_of(b, which));
}

struct cached_column {
    struct shared shared;
    struct inputs inputs;
    struct column *column;
};

static void destroy_cached(void *object)
{
    struct cached_column *cached = object;
    release(cached->column);
    free(cached);
}

struct column *derived_column(const struct graph *graph, enum derived which, struct error *err)
{
    struct inputs inputs = inputs_of(graph, which);
    uint64_t key = hash_span((struct span){(const char *)&inputs, sizeof inputs}, 0);
    struct cached_column *cached = cache_find(inputs.endpoints, key);
    struct column *column =
        cached && inputs_equal(cached->inputs, inputs) ? retain(cached->column) : NULL;
    release(cached);
    if (column)
        return column;
    column = compute(graph, which, err);
    cached = column ? malloc(sizeof *cached) : NULL;
    if (cached) {
        *cached = (struct cached_column){.inputs = inputs, .column = retain(column)};
        shared_init(&cached->shared, destroy_cached);
        cache_put(inputs.endpoints, key, cached, column_bytes_beyond(column, NULL));
        release(cached);
    }
    return column;
}
