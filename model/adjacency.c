/*
 * The first query packs the endpoints and scans them. Only a user who keeps asking pays for the
 * index, which lists the edges that touch each bucket of nodes. A node's bucket is the low bits of
 * its number, so the index needs no bound on endpoints and its size follows the edges alone.
 */
#include "model/adjacency.h"

#include "model/parallel.h"

#include <pthread.h>
#include <stdlib.h>

#define SCANS_BEFORE_INDEX 2
#define EDGES_PER_BUCKET 64
#define BLOCKS_PER_TASK 16
#define LOOK_AHEAD 32
#define NO_NODE UINT32_MAX

struct pair {
    uint32_t source; /* both are NO_NODE for a slot that holds no plain edge */
    uint32_t target;
};

struct adjacency {
    struct shared shared;
    struct column *present;
    struct column *endpoints;
    size_t slots;
    bool all_present;
    size_t bucket_count; /* a power of two */

    pthread_mutex_t lock; /* held to make what follows, which never changes once it is made */
    size_t queries;
    struct pair *pairs;
    size_t *bucket_ends; /* in `edges` */
    uint32_t *edges;
};

static void destroy_adjacency(void *object)
{
    struct adjacency *adjacency = object;
    release(adjacency->present);
    release(adjacency->endpoints);
    pthread_mutex_destroy(&adjacency->lock);
    free(adjacency->pairs);
    free(adjacency->bucket_ends);
    free(adjacency->edges);
    free(adjacency);
}

struct adjacency *adjacency_new(const struct graph *graph, struct error *err)
{
    struct adjacency *adjacency = malloc(sizeof *adjacency);
    if (!adjacency) {
        error_memory(err);
        return NULL;
    }
    const struct elements *edges = &graph->scopes[SCOPE_EDGES];
    *adjacency = (struct adjacency){.present = retain(edges->present),
                                    .endpoints = retain(graph->endpoints),
                                    .slots = (size_t)edges->slots,
                                    .all_present = edges->count == edges->slots,
                                    .bucket_count = 1,
                                    .lock = PTHREAD_MUTEX_INITIALIZER};
    shared_init(&adjacency->shared, destroy_adjacency);
    while (2 * adjacency->bucket_count <= edges->count / EDGES_PER_BUCKET)
        adjacency->bucket_count *= 2;
    return adjacency;
}

static bool same_blocks(const struct column *a, const struct column *b)
{
    for (size_t index = 0; a != b && index < blocks_for(a->slots); index++) {
        if (!column_block_same(a, b, index))
            return false;
    }
    return a->slots == b->slots;
}

bool adjacency_fits(const struct adjacency *adjacency, const struct graph *graph)
{
    return same_blocks(adjacency->endpoints, graph->endpoints) &&
           same_blocks(adjacency->present, graph->scopes[SCOPE_EDGES].present);
}

static bool pack_block(struct adjacency *adjacency, size_t index, struct error *err)
{
    struct block *present = NULL;
    if (!adjacency->all_present) {
        present = column_block_once(adjacency->present, index, err);
        if (!present)
            return false;
    }
    struct block *endpoints = column_block_once(adjacency->endpoints, index, err);
    struct pair *pairs = adjacency->pairs + index * BLOCK_ROWS;
    for (size_t row = 0; endpoints && row < endpoints->rows; row++) {
        uint64_t ends[2];
        memcpy(ends, endpoints->data + row * sizeof ends, sizeof ends);
        bool plain = ends[0] < NO_NODE && ends[1] < NO_NODE && (!present || present->data[row]);
        pairs[row] = plain ? (struct pair){(uint32_t)ends[0], (uint32_t)ends[1]}
                           : (struct pair){NO_NODE, NO_NODE};
    }
    release(present);
    release(endpoints);
    return endpoints != NULL;
}

/* Neighbouring blocks go to one thread, because they often share a compressed block. */
static bool pack_run(void *context, size_t run, struct error *err)
{
    struct adjacency *adjacency = context;
    size_t count = blocks_for(adjacency->slots);
    for (size_t i = run * BLOCKS_PER_TASK; i < count && i < (run + 1) * BLOCKS_PER_TASK; i++) {
        if (!pack_block(adjacency, i, err))
            return false;
    }
    return true;
}

static bool pack(struct adjacency *adjacency, struct error *err)
{
    adjacency->pairs = calloc(adjacency->slots + 1, sizeof *adjacency->pairs);
    if (!adjacency->pairs)
        return error_memory(err);
    size_t runs = (blocks_for(adjacency->slots) + BLOCKS_PER_TASK - 1) / BLOCKS_PER_TASK;
    if (parallel_for(runs, pack_run, adjacency, err))
        return true;
    free(adjacency->pairs);
    adjacency->pairs = NULL;
    return false;
}

/* Advances the end of each bucket that an edge touches. With `edges`, also lists the edge there. */
static void distribute(const struct adjacency *adjacency, size_t *ends, uint32_t *edges)
{
    size_t mask = adjacency->bucket_count - 1;
    for (size_t edge = 0; edge < adjacency->slots; edge++) {
        if (edges && edge + LOOK_AHEAD < adjacency->slots) {
            /* The writes land all over memory, so their waits are made to overlap. */
            struct pair far = adjacency->pairs[edge + LOOK_AHEAD];
            struct pair near = adjacency->pairs[edge + LOOK_AHEAD / 2];
            __builtin_prefetch(&ends[far.source & mask]);
            __builtin_prefetch(&ends[far.target & mask]);
            __builtin_prefetch(&edges[ends[near.source & mask]]);
            __builtin_prefetch(&edges[ends[near.target & mask]]);
        }
        struct pair pair = adjacency->pairs[edge];
        if (pair.source == NO_NODE)
            continue;
        size_t first = ends[pair.source & mask]++;
        size_t second = (pair.source ^ pair.target) & mask ? ends[pair.target & mask]++ : first;
        if (edges)
            edges[first] = edges[second] = (uint32_t)edge;
    }
}

/* Without the memory for an index, queries go on scanning. */
static void build_index(struct adjacency *adjacency)
{
    size_t *ends = calloc(adjacency->bucket_count, sizeof *ends);
    if (!ends)
        return;
    distribute(adjacency, ends, NULL);
    size_t total = 0;
    for (size_t bucket = 0; bucket < adjacency->bucket_count; bucket++) {
        size_t size = ends[bucket];
        ends[bucket] = total;
        total += size;
    }
    adjacency->edges = calloc(total + 1, sizeof *adjacency->edges);
    if (!adjacency->edges) {
        free(ends);
        return;
    }
    distribute(adjacency, ends, adjacency->edges);
    adjacency->bucket_ends = ends;
}

static inline void add_if_incident(const struct pair *pairs, size_t edge, uint32_t node,
                                   struct buffer *out)
{
    if (pairs[edge].source == node || pairs[edge].target == node) {
        struct incidence incidence = {(uint32_t)edge, pairs[edge].source, pairs[edge].target};
        buffer_add(out, &incidence, sizeof incidence);
    }
}

bool adjacency_at(struct adjacency *adjacency, uint64_t node, struct buffer *out, struct error *err)
{
    if (node >= NO_NODE)
        return true;
    pthread_mutex_lock(&adjacency->lock);
    bool packed = adjacency->pairs || pack(adjacency, err);
    if (packed && adjacency->queries++ == SCANS_BEFORE_INDEX)
        build_index(adjacency);
    const struct pair *pairs = adjacency->pairs;
    const size_t *ends = adjacency->bucket_ends;
    pthread_mutex_unlock(&adjacency->lock);
    if (!packed)
        return false;

    if (ends) {
        size_t bucket = node & (adjacency->bucket_count - 1);
        for (size_t at = bucket > 0 ? ends[bucket - 1] : 0; at < ends[bucket]; at++)
            add_if_incident(pairs, adjacency->edges[at], (uint32_t)node, out);
    } else {
        for (size_t edge = 0, slots = adjacency->slots; edge < slots; edge++)
            add_if_incident(pairs, edge, (uint32_t)node, out);
    }
    return buffer_ok(out, err);
}
