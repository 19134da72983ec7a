/*
 * The first query packs the endpoints and scans them. Only a user who keeps asking pays for the
 * index, which lists, for each segment of the edges, those that touch each bucket of nodes. A
 * node's bucket is the low bits of its number, so the index needs no bound on endpoints and its
 * size follows the edges alone. It covers absent edges too, and so outlasts removals. Hyperedges
 * are kept apart, as a sorted list of their members.
 */
#include "model/graph/adjacency.h"

#include "model/base/parallel.h"
#include "model/base/search.h"
#include "model/graph/rows.h"

#include <pthread.h>
#include <stdlib.h>

#define SCANS_BEFORE_INDEX 2
#define EDGES_PER_BUCKET 32

struct pair {
    uint32_t source; /* both are NO_PLAIN_END for a slot that holds no plain edge */
    uint32_t target;
};

struct edge_index {
    struct shared shared;
    struct column *endpoints;
    struct hyper_ends *hyper_ends;
    size_t slots;
    size_t bucket_count; /* in each segment; a power of two */

    pthread_mutex_t lock; /* held to make what follows, which never changes once it is made */
    size_t queries;
    struct pair *pairs;
    uint32_t *bucket_ends;     /* in their segment's part of `edges` */
    uint32_t *edges;           /* with room for two entries an edge */
    struct buffer memberships; /* of uint64_t: a node above an edge */
};

static void destroy_index(void *object)
{
    struct edge_index *table = object;
    release(table->endpoints);
    release(table->hyper_ends);
    buffer_free(&table->memberships);
    pthread_mutex_destroy(&table->lock);
    free(table->pairs);
    free(table->bucket_ends);
    free(table->edges);
    free(table);
}

static struct edge_index *index_new(const struct graph *graph, struct error *err)
{
    struct edge_index *table = malloc(sizeof *table);
    if (!table) {
        error_memory(err);
        return NULL;
    }
    const struct elements *edges = &graph->scopes[SCOPE_EDGES];
    *table = (struct edge_index){.endpoints = retain(graph->endpoints),
                                 .hyper_ends = retain(graph->hyper_ends),
                                 .slots = (size_t)edges->slots,
                                 .bucket_count = 1,
                                 .lock = PTHREAD_MUTEX_INITIALIZER};
    shared_init(&table->shared, destroy_index);
    size_t longest = table->slots < SEGMENT_EDGES ? table->slots : SEGMENT_EDGES;
    while (2 * table->bucket_count <= longest / EDGES_PER_BUCKET)
        table->bucket_count *= 2;
    return table;
}

static bool same_blocks(const struct column *a, const struct column *b)
{
    for (size_t index = 0; a != b && index < blocks_for(a->slots); index++) {
        if (!column_block_same(a, b, index))
            return false;
    }
    return a->slots == b->slots;
}

static bool pack_block(void *context, size_t index, struct error *err)
{
    struct edge_index *table = context;
    struct block *endpoints = column_block_once(table->endpoints, index, err);
    struct pair *pairs = table->pairs + index * BLOCK_ROWS;
    for (size_t row = 0; endpoints && row < endpoints->rows; row++) {
        uint64_t ends[2];
        memcpy(ends, endpoints->data + row * sizeof ends, sizeof ends);
        bool plain = ends[0] < NO_PLAIN_END && ends[1] < NO_PLAIN_END;
        pairs[row] = plain ? (struct pair){(uint32_t)ends[0], (uint32_t)ends[1]}
                           : (struct pair){NO_PLAIN_END, NO_PLAIN_END};
    }
    release(endpoints);
    return endpoints != NULL;
}

static bool list_memberships_of_block(struct edge_index *table, size_t index, struct error *err)
{
    struct block *endpoints = column_block(table->endpoints, index, err);
    for (size_t cell = 0; endpoints && cell < (size_t)2 * endpoints->rows; cell++) {
        size_t edge = index * BLOCK_ROWS + cell / 2;
        if (table->pairs[edge].source != NO_PLAIN_END)
            continue;
        const uint64_t *end = block_cell(endpoints, cell).data;
        struct end_nodes nodes = end_nodes(table->hyper_ends, *end);
        for (size_t i = 0; i < nodes.count; i++) {
            uint64_t membership = end_node(nodes, i) << 32 | edge;
            buffer_add(&table->memberships, &membership, sizeof membership);
        }
    }
    bool ok = endpoints && buffer_ok(&table->memberships, err);
    release(endpoints);
    return ok;
}

static int compare_memberships(const void *a, const void *b)
{
    uint64_t left = *(const uint64_t *)a;
    uint64_t right = *(const uint64_t *)b;
    return (left > right) - (left < right);
}

static bool list_memberships(struct edge_index *table, struct error *err)
{
    struct buffer *list = &table->memberships;
    buffer_free(list);
    for (size_t index = 0; table->hyper_ends && index < blocks_for(table->slots); index++) {
        if (!list_memberships_of_block(table, index, err))
            return false;
    }
    if (list->size > 0)
        qsort(list->data, list->size / sizeof(uint64_t), sizeof(uint64_t), compare_memberships);
    return true;
}

static bool pack(struct edge_index *table, struct error *err)
{
    table->pairs = calloc(table->slots + 1, sizeof *table->pairs);
    if (!table->pairs)
        return error_memory(err);
    if (parallel_for(blocks_for(table->slots), pack_block, table, err) &&
        list_memberships(table, err))
        return true;
    free(table->pairs);
    table->pairs = NULL;
    return false;
}

struct segment {
    size_t first; /* edge slot */
    size_t end;
    uint32_t *bucket_ends;
    uint32_t *edges;
};

static size_t segment_count(const struct edge_index *table)
{
    return (table->slots + SEGMENT_EDGES - 1) / SEGMENT_EDGES;
}

static struct segment segment_at(const struct edge_index *table, size_t index)
{
    size_t first = index * SEGMENT_EDGES;
    size_t end = table->slots - first < SEGMENT_EDGES ? table->slots : first + SEGMENT_EDGES;
    return (struct segment){first, end, table->bucket_ends + index * table->bucket_count,
                            table->edges + 2 * first};
}

/* Advances the end of each bucket that an edge touches. With `listing`, puts the edge there. */
static void distribute(const struct edge_index *table, struct segment segment, bool listing)
{
    uint32_t *ends = segment.bucket_ends;
    size_t mask = table->bucket_count - 1;
    for (size_t edge = segment.first; edge < segment.end; edge++) {
        struct pair pair = table->pairs[edge];
        if (pair.source == NO_PLAIN_END)
            continue;
        uint32_t first = ends[pair.source & mask]++;
        uint32_t second = (pair.source ^ pair.target) & mask ? ends[pair.target & mask]++ : first;
        if (listing)
            segment.edges[first] = segment.edges[second] = (uint32_t)edge;
    }
}

static bool index_segment(void *context, size_t index, struct error *err)
{
    (void)err;
    const struct edge_index *table = context;
    struct segment segment = segment_at(table, index);
    distribute(table, segment, false);
    uint32_t start = 0;
    for (size_t bucket = 0; bucket < table->bucket_count; bucket++) {
        uint32_t size = segment.bucket_ends[bucket];
        segment.bucket_ends[bucket] = start;
        start += size;
    }
    distribute(table, segment, true);
    return true;
}

/* Without the memory for an index, queries go on scanning. */
static void build_index(struct edge_index *table)
{
    size_t segments = segment_count(table);
    table->bucket_ends = calloc(segments * table->bucket_count + 1, sizeof *table->bucket_ends);
    table->edges = calloc(table->slots + 1, 2 * sizeof *table->edges);
    struct error none;
    if (table->bucket_ends && table->edges && parallel_for(segments, index_segment, table, &none))
        return;
    free(table->bucket_ends);
    free(table->edges);
    table->bucket_ends = table->edges = NULL;
}

static inline void add_if_incident(const struct pair *pairs, size_t edge, uint32_t node,
                                   struct buffer *out)
{
    if (pairs[edge].source == node || pairs[edge].target == node) {
        struct incidence incidence = {(uint32_t)edge, pairs[edge].source, pairs[edge].target};
        buffer_add(out, &incidence, sizeof incidence);
    }
}

static void add_from_index(const struct edge_index *table, uint32_t node, struct buffer *out)
{
    size_t bucket = node & (table->bucket_count - 1);
    for (size_t index = 0; index < segment_count(table); index++) {
        struct segment segment = segment_at(table, index);
        const uint32_t *ends = segment.bucket_ends;
        for (size_t at = bucket > 0 ? ends[bucket - 1] : 0; at < ends[bucket]; at++)
            add_if_incident(table->pairs, segment.edges[at], node, out);
    }
}

static int compare_edges(const void *a, const void *b)
{
    uint32_t left = ((const struct incidence *)a)->edge;
    uint32_t right = ((const struct incidence *)b)->edge;
    return (left > right) - (left < right);
}

/* Puts them in order among what `out` holds from `start` on. */
static void add_hyperedges(const struct edge_index *table, uint64_t node, struct buffer *out,
                           size_t start)
{
    const uint64_t *list = (const void *)table->memberships.data;
    size_t count = table->memberships.size / sizeof *list;
    size_t first = 0;
    SEARCH_PAST(first, count, i, list[i] >> 32 < node);
    size_t plain_size = out->size;
    for (size_t at = first; at < count && list[at] >> 32 == node; at++) {
        struct incidence incidence = {(uint32_t)list[at], NO_PLAIN_END, NO_PLAIN_END};
        if (at == first || list[at] != list[at - 1])
            buffer_add(out, &incidence, sizeof incidence);
    }
    if (out->size > plain_size)
        qsort(out->data + start, (out->size - start) / sizeof(struct incidence),
              sizeof(struct incidence), compare_edges);
}

static bool index_at(struct edge_index *table, uint64_t node, struct buffer *out, struct error *err)
{
    if (node >= NO_PLAIN_END)
        return true;
    pthread_mutex_lock(&table->lock);
    bool packed = table->pairs || pack(table, err);
    if (packed && table->queries++ == SCANS_BEFORE_INDEX)
        build_index(table);
    const struct pair *pairs = table->pairs;
    bool indexed = table->edges != NULL;
    pthread_mutex_unlock(&table->lock);
    if (!packed)
        return false;

    size_t start = out->size;
    if (indexed) {
        add_from_index(table, (uint32_t)node, out);
    } else {
        for (size_t edge = 0, slots = table->slots; edge < slots; edge++)
            add_if_incident(pairs, edge, (uint32_t)node, out);
    }
    add_hyperedges(table, node, out, start);
    return buffer_ok(out, err);
}

struct adjacency {
    struct shared shared;
    struct edge_index *table;
    struct column *present;
    bool all_present;
};

static void destroy_adjacency(void *object)
{
    struct adjacency *adjacency = object;
    release(adjacency->table);
    release(adjacency->present);
    free(adjacency);
}

struct adjacency *adjacency_after(const struct adjacency *earlier, const struct graph *graph,
                                  struct error *err)
{
    const struct elements *edges = &graph->scopes[SCOPE_EDGES];
    struct edge_index *table = earlier && same_blocks(earlier->table->endpoints, graph->endpoints)
                                   ? retain(earlier->table)
                                   : index_new(graph, err);
    struct adjacency *adjacency =
        table ? shared_new(sizeof *adjacency, destroy_adjacency, err) : NULL;
    if (!adjacency) {
        release(table);
        return NULL;
    }
    adjacency->table = table;
    adjacency->present = retain(edges->present);
    adjacency->all_present = edges->count == edges->slots;
    return adjacency;
}

struct adjacency *adjacency_new(const struct graph *graph, struct error *err)
{
    return adjacency_after(NULL, graph, err);
}

bool adjacency_fits(const struct adjacency *adjacency, const struct graph *graph)
{
    return same_blocks(adjacency->table->endpoints, graph->endpoints) &&
           same_blocks(adjacency->present, graph->scopes[SCOPE_EDGES].present);
}

static bool keep_present(const struct column *present, struct buffer *out, size_t start,
                         struct error *err)
{
    struct row_reader reader = {.column = present};
    size_t end = out->size;
    bool ok = true;
    out->size = start;
    for (size_t at = start; ok && at < end; at += sizeof(struct incidence)) {
        struct incidence incidence;
        memcpy(&incidence, out->data + at, sizeof incidence);
        ok = row_reader_at(&reader, incidence.edge, err);
        if (ok && reader.block->data[row_of(incidence.edge)])
            buffer_add(out, &incidence, sizeof incidence);
    }
    row_reader_free(&reader);
    return ok;
}

bool adjacency_at(struct adjacency *adjacency, uint64_t node, struct buffer *out, struct error *err)
{
    size_t start = out->size;
    return index_at(adjacency->table, node, out, err) &&
           (adjacency->all_present || keep_present(adjacency->present, out, start, err));
}
