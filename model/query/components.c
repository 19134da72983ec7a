/* A union-find without locks: a parent is always a lower slot, so no race can make a cycle. */
#include "model/query/components.h"

#include "model/graph/rows.h"
#include "model/query/edge_walk.h"

#include <stdlib.h>

#define PREFETCH_DISTANCE 16

struct forest {
    const struct graph *graph;
    uint64_t slots;
    _Atomic uint32_t *parents;
};

static inline uint32_t root_of(const struct forest *forest, uint32_t node)
{
    for (;;) {
        uint32_t parent = atomic_load_explicit(&forest->parents[node], memory_order_relaxed);
        uint32_t above = atomic_load_explicit(&forest->parents[parent], memory_order_relaxed);
        if (above == parent)
            return parent;
        atomic_store_explicit(&forest->parents[node], above, memory_order_relaxed);
        node = above;
    }
}

static void join(const struct forest *forest, uint32_t a, uint32_t b)
{
    while ((a = root_of(forest, a)) != (b = root_of(forest, b))) {
        uint32_t higher = a > b ? a : b;
        if (atomic_compare_exchange_weak(&forest->parents[higher], &higher, a > b ? b : a))
            return;
    }
}

static bool join_block(void *context, const struct edge_block *edges, struct error *err)
{
    (void)err;
    const struct forest *forest = context;
    for (uint32_t i = 0; i < edges->count; i++) {
        /* So that the waits for parents all over memory overlap. */
        if (i + PREFETCH_DISTANCE < edges->count) {
            struct endpoints soon = edges->endpoints[edges->rows[i + PREFETCH_DISTANCE]];
            if (edge_is_plain(soon, forest->slots)) {
                __builtin_prefetch((const void *)&forest->parents[soon.source]);
                __builtin_prefetch((const void *)&forest->parents[soon.target]);
            }
        }
        struct endpoints pair = edges->endpoints[edges->rows[i]];
        if (edge_is_plain(pair, forest->slots)) {
            join(forest, (uint32_t)pair.source, (uint32_t)pair.target);
            continue;
        }
        struct edge_sides sides = edge_sides_of(forest->graph, pair);
        uint64_t first = NO_ENDPOINT;
        for (size_t member = 0; member < edge_member_count(&sides); member++) {
            uint64_t node = edge_member(&sides, member);
            if (node >= forest->slots)
                continue;
            if (first == NO_ENDPOINT)
                first = node;
            else
                join(forest, (uint32_t)first, (uint32_t)node);
        }
    }
    return true;
}

struct component {
    uint32_t size;
    uint32_t first; /* present slot */
};

static int compare_components(const void *a, const void *b)
{
    const struct component *left = a;
    const struct component *right = b;
    if (left->size != right->size)
        return left->size > right->size ? -1 : 1;
    return (left->first > right->first) - (left->first < right->first);
}

/* Until the last loop, a root's slot in `numbers` holds its component's size, then its number. */
static bool number_trees(const struct forest *forest, const char *present, uint32_t *numbers,
                         struct error *err)
{
    struct buffer list = {0};
    for (uint32_t node = 0; node < forest->slots; node++) {
        if (present[node] && numbers[root_of(forest, node)]++ == 0)
            buffer_add(&list, &(struct component){0, node}, sizeof(struct component));
    }
    struct component *components = (void *)list.data;
    size_t count = list.size / sizeof *components;
    for (size_t i = 0; i < count; i++)
        components[i].size = numbers[root_of(forest, components[i].first)];
    if (count > 0)
        qsort(components, count, sizeof *components, compare_components);
    for (size_t i = 0; i < count; i++)
        numbers[root_of(forest, components[i].first)] = (uint32_t)i + 1;
    for (uint32_t node = (uint32_t)forest->slots; node-- > 0;)
        numbers[node] = present[node] ? numbers[root_of(forest, node)] : 0;
    bool ok = buffer_ok(&list, err);
    buffer_free(&list);
    return ok;
}

bool components_number(const struct graph *graph, uint32_t *numbers, struct error *err)
{
    const struct elements *nodes = &graph->scopes[SCOPE_NODES];
    struct forest forest = {graph, nodes->slots,
                            bounded_calloc(nodes->slots + 1, sizeof *forest.parents)};
    if (!forest.parents)
        return error_memory(err);
    for (uint32_t node = 0; node < nodes->slots; node++)
        atomic_init(&forest.parents[node], node);
    char *present = rows_flatten(nodes->present, nodes->slots, err);
    bool ok = present && edge_walk(graph, join_block, &forest, err) &&
              number_trees(&forest, present, numbers, err);
    free(present);
    free((void *)forest.parents);
    return ok;
}
