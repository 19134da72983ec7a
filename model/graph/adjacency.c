/*
 * The first queries scan the endpoints. Only a user who keeps asking pays for the index, and only
 * if it is no larger than the cache. It lists, for each segment of the edges, those that touch each
 * bucket of nodes. A node's bucket is the low bits of its number, so the index needs no bound on
 * endpoints and its size follows the edges alone. It covers absent edges too, and so outlasts
 * removals. Hyperedges are kept apart, as a sorted list of their members.
 */
#include "model/graph/adjacency.h"

#include "model/base/cache.h"
#include "model/base/parallel.h"
#include "model/base/search.h"
#include "model/graph/edge_scan.h"
#include "model/graph/rows.h"

#include <pthread.h>
#include <stdlib.h>

#define SCANS_BEFORE_INDEX 2
#define EDGES_PER_BUCKET 8
#define INDEX_BYTES_PER_EDGE 16
#define SMALL_INDEX ((size_t)4 << 20) /* is built whatever the cache's limit */

struct pair {
    uint32_t source; /* both are NO_PLAIN_END for a slot that holds no plain edge */
    uint32_t target;
};

struct edge_index {
    struct shared shared;
    size_t slots;
    size_t bucket_count; /* in each segment; a power of two */

    atomic_size_t queries;
    pthread_mutex_t lock; /* held to make what follows, which never changes once it is made */
    struct pair *pairs;
    uint32_t *bucket_ends;     /* in their segment's part of `edges` */
    uint32_t *edges;           /* with room for two entries an edge */
    struct buffer memberships; /* of uint64_t: a node above an edge */
};

struct adjacency {
    struct shared shared;
    struct edge_index *table;
    struct column *endpoints;
    struct hyper_ends *hyper_ends;
    struct column *present;
    bool all_present;
};

static void empty_index(struct edge_index *table)
{
    buffer_free(&table->memberships);
    free(table->pairs);
    free(table->bucket_ends);
    free(table->edges);
    table->pairs = NULL;
    table->bucket_ends = table->edges = NULL;
}

static void destroy_index(void *object)
{
    struct edge_index *table = object;
    empty_index(table);
    pthread_mutex_destroy(&table->lock);
    free(table);
}

static struct edge_index *index_new(const struct column *endpoints, struct error *err)
{
    struct edge_index *table = shared_new(sizeof *table, destroy_index, err);
    if (!table)
        return NULL;
    table->lock = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
    table->slots = (size_t)endpoints->slots;
    table->bucket_count = 1;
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

static inline struct pair pair_of(struct endpoints ends)
{
    return ends.source < NO_PLAIN_END && ends.target < NO_PLAIN_END
               ? (struct pair){(uint32_t)ends.source, (uint32_t)ends.target}
               : (struct pair){NO_PLAIN_END, NO_PLAIN_END};
}

static bool pack_block(void *context, size_t index, struct error *err)
{
    const struct adjacency *adjacency = context;
    struct block *endpoints = edge_scan_block_once(adjacency->endpoints, index, err);
    struct pair *pairs = adjacency->table->pairs + index * BLOCK_ROWS;
    for (uint32_t row = 0; endpoints && row < endpoints->rows; row++)
        pairs[row] = pair_of(endpoints_of_row(endpoints, row));
    release(endpoints);
    return endpoints != NULL;
}

static bool list_memberships_of_block(const struct adjacency *adjacency, size_t index,
                                      struct error *err)
{
    struct edge_index *table = adjacency->table;
    struct block *endpoints = edge_scan_block(adjacency->endpoints, index, err);
    for (size_t cell = 0; endpoints && cell < (size_t)2 * endpoints->rows; cell++) {
        size_t edge = index * BLOCK_ROWS + cell / 2;
        if (table->pairs[edge].source != NO_PLAIN_END)
            continue;
        const uint64_t *end = block_cell(endpoints, cell).data;
        struct end_nodes nodes = end_nodes(adjacency->hyper_ends, *end);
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

static bool list_memberships(const struct adjacency *adjacency, struct error *err)
{
    struct buffer *list = &adjacency->table->memberships;
    size_t blocks = blocks_for(adjacency->table->slots);
    for (size_t index = 0; adjacency->hyper_ends && index < blocks; index++) {
        if (!list_memberships_of_block(adjacency, index, err))
            return false;
    }
    if (list->size > 0)
        qsort(list->data, list->size / sizeof(uint64_t), sizeof(uint64_t), compare_memberships);
    return true;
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

/* If this fails, queries go on scanning, and so meet whatever is wrong with the source. */
static void build_index(const struct adjacency *adjacency)
{
    struct edge_index *table = adjacency->table;
    size_t bytes = table->slots * INDEX_BYTES_PER_EDGE;
    if (bytes > SMALL_INDEX && bytes > cache_limit())
        return;
    size_t segments = segment_count(table);
    struct error ignored;
    table->pairs = calloc(table->slots + 1, sizeof *table->pairs);
    table->bucket_ends = calloc(segments * table->bucket_count + 1, sizeof *table->bucket_ends);
    table->edges = calloc(table->slots + 1, 2 * sizeof *table->edges);
    if (!table->pairs || !table->bucket_ends || !table->edges ||
        !parallel_for(blocks_for(table->slots), pack_block, (void *)adjacency, &ignored) ||
        !list_memberships(adjacency, &ignored) ||
        !parallel_for(segments, index_segment, table, &ignored))
        empty_index(table);
}

bool adjacency_is_indexed(const struct adjacency *adjacency)
{
    struct edge_index *table = adjacency->table;
    pthread_mutex_lock(&table->lock);
    if (table->queries++ == SCANS_BEFORE_INDEX)
        build_index(adjacency);
    bool indexed = table->edges != NULL;
    pthread_mutex_unlock(&table->lock);
    return indexed;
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

struct scan {
    const struct adjacency *adjacency;
    uint64_t node;
    bool is_first;        /* and so may be the only one, for which nothing need be kept */
    pthread_mutex_t lock; /* for `out` */
    struct buffer *out;
};

static bool is_member(const struct scan *scan, uint64_t end)
{
    struct end_nodes nodes = end_nodes(scan->adjacency->hyper_ends, end);
    for (size_t i = 0; i < nodes.count; i++) {
        if (end_node(nodes, i) == scan->node)
            return true;
    }
    return false;
}

/* By halves of ends, which any processor compares several at a time. Most blocks fail this. */
static bool may_mention(const struct block *endpoints, uint32_t node)
{
    const uint32_t *halves = (const void *)endpoints->data;
    uint32_t found = 0;
    for (size_t i = 0, count = (size_t)4 * endpoints->rows; i < count; i++)
        found |= halves[i] == node;
    return found;
}

static bool scan_block(void *context, size_t index, struct error *err)
{
    struct scan *scan = context;
    struct block *endpoints = (scan->is_first ? edge_scan_block_once : edge_scan_block)(
        scan->adjacency->endpoints, index, err);
    if (!endpoints)
        return false;
    const struct endpoints *all = (const void *)endpoints->data;
    bool has_hyperedges = scan->adjacency->hyper_ends;
    uint64_t node = scan->node;
    uint32_t rows = has_hyperedges || may_mention(endpoints, (uint32_t)node) ? endpoints->rows : 0;
    for (uint32_t row = 0; row < rows; row++) {
        struct endpoints ends = all[row];
        if (ends.source != node && ends.target != node && !has_hyperedges)
            continue;
        struct pair pair = pair_of(ends);
        if (pair.source != NO_PLAIN_END ? pair.source != node && pair.target != node
                                        : !has_hyperedges || (!is_member(scan, ends.source) &&
                                                              !is_member(scan, ends.target)))
            continue;
        struct incidence found = {(uint32_t)(index * BLOCK_ROWS + row), pair.source, pair.target};
        pthread_mutex_lock(&scan->lock);
        buffer_add(scan->out, &found, sizeof found);
        pthread_mutex_unlock(&scan->lock);
    }
    release(endpoints);
    return true;
}

static bool find_edges(const struct adjacency *adjacency, uint64_t node, struct buffer *out,
                       struct error *err)
{
    if (node >= NO_PLAIN_END)
        return true;
    size_t start = out->size;
    if (adjacency_is_indexed(adjacency)) {
        add_from_index(adjacency->table, (uint32_t)node, out);
        add_hyperedges(adjacency->table, node, out, start);
        return buffer_ok(out, err);
    }
    struct scan scan = {adjacency, node, adjacency->table->queries == 1, PTHREAD_MUTEX_INITIALIZER,
                        out};
    bool ok = parallel_for(blocks_for(adjacency->table->slots), scan_block, &scan, err) &&
              buffer_ok(out, err);
    pthread_mutex_destroy(&scan.lock);
    if (ok && out->size > start)
        qsort(out->data + start, (out->size - start) / sizeof(struct incidence),
              sizeof(struct incidence), compare_edges);
    return ok;
}

static void destroy_adjacency(void *object)
{
    struct adjacency *adjacency = object;
    release(adjacency->table);
    release(adjacency->endpoints);
    release(adjacency->hyper_ends);
    release(adjacency->present);
    free(adjacency);
}

/* With the index of `earlier`, which may be NULL, if no edge has other ends now. */
static struct adjacency *adjacency_after(const struct adjacency *earlier, const struct graph *graph,
                                         struct error *err)
{
    const struct elements *edges = &graph->scopes[SCOPE_EDGES];
    struct edge_index *table = earlier && same_blocks(earlier->endpoints, graph->endpoints)
                                   ? retain(earlier->table)
                                   : index_new(graph->endpoints, err);
    struct adjacency *adjacency =
        table ? shared_new(sizeof *adjacency, destroy_adjacency, err) : NULL;
    if (!adjacency) {
        release(table);
        return NULL;
    }
    adjacency->table = table;
    adjacency->endpoints = retain(graph->endpoints);
    adjacency->hyper_ends = retain(graph->hyper_ends);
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
    return same_blocks(adjacency->endpoints, graph->endpoints) &&
           same_blocks(adjacency->present, graph->scopes[SCOPE_EDGES].present);
}

struct adjacency *adjacency_renew(struct adjacency **last, const struct graph *graph,
                                  struct error *err)
{
    if (!*last || !adjacency_fits(*last, graph)) {
        struct adjacency *next = adjacency_after(*last, graph, err);
        release(*last);
        *last = next;
    }
    return *last;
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
    return find_edges(adjacency, node, out, err) &&
           (adjacency->all_present || keep_present(adjacency->present, out, start, err));
}
