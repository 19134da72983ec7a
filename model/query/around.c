/*
 * A breadth-first search. Each of the first hops is a pass over the edges that can still lead
 * somewhere, which needs no index. A search that goes further lists each node's links once, so that
 * a long path is not quadratic.
 */
#include "model/query/derived.h"

#include "model/base/parallel.h"
#include "model/graph/rows.h"
#include "model/query/edge_walk.h"

#include <errno.h>
#include <stdlib.h>

#define SCANNED_HOPS_MAX 10

struct pair {
    uint32_t ends[2];
};

/* The edges of one block that the search has not crossed. */
struct part {
    struct buffer pairs;
    struct buffer hyperedges; /* of struct edge_sides */
};

struct search {
    const struct graph *graph;
    uint64_t slots;
    _Atomic uint8_t *levels; /* 0 until reached; 1 at the centre, and one more for each pass */
    uint8_t frontier;        /* the level that was reached last */
    atomic_bool grew;
    uint64_t hops; /* that are left */
    struct part *parts;
    size_t part_count;
};

static inline uint8_t level_of(const struct search *search, uint64_t node)
{
    return node < search->slots ? atomic_load_explicit(&search->levels[node], memory_order_relaxed)
                                : UINT8_MAX;
}

static inline bool reach(struct search *search, uint64_t node)
{
    if (level_of(search, node) != 0)
        return false;
    atomic_store_explicit(&search->levels[node], search->frontier + 1, memory_order_relaxed);
    return true;
}

static void free_part(struct part *part)
{
    buffer_free(&part->pairs);
    buffer_free(&part->hyperedges);
}

static bool advance_part(void *context, size_t index, struct error *err)
{
    (void)err;
    struct search *search = context;
    struct part *part = &search->parts[index];
    struct pair *pairs = (void *)part->pairs.data;
    uint8_t frontier = search->frontier;
    bool grew = false;
    size_t kept = 0;
    for (size_t i = 0, count = part->pairs.size / sizeof *pairs; i < count; i++) {
        struct pair pair = pairs[i];
        if (level_of(search, pair.ends[0]) == frontier)
            grew |= reach(search, pair.ends[1]);
        else if (level_of(search, pair.ends[1]) == frontier)
            grew |= reach(search, pair.ends[0]);
        else
            pairs[kept++] = pair;
    }
    part->pairs.size = kept * sizeof *pairs;
    const struct edge_sides *hyperedges = (const void *)part->hyperedges.data;
    for (size_t i = 0; i < part->hyperedges.size / sizeof *hyperedges; i++) {
        const struct edge_sides *sides = &hyperedges[i];
        bool touches = false;
        for (size_t member = 0; member < edge_member_count(sides); member++)
            touches |= level_of(search, edge_member(sides, member)) == frontier;
        for (size_t member = 0; touches && member < edge_member_count(sides); member++)
            grew |= reach(search, edge_member(sides, member));
    }
    if (grew)
        search->grew = true;
    return true;
}

/* Makes the first hop as well, so that a search of one hop keeps nothing. */
static bool load_part(void *context, const struct edge_block *edges, struct error *err)
{
    struct search *search = context;
    struct part *part = &search->parts[edges->index];
    struct pair pairs[BLOCK_ROWS];
    size_t count = 0;
    for (uint32_t i = 0; i < edges->count; i++) {
        struct endpoints ends = edges->endpoints[edges->rows[i]];
        if (edge_is_plain(ends, search->slots)) {
            pairs[count++] = (struct pair){{(uint32_t)ends.source, (uint32_t)ends.target}};
        } else {
            struct edge_sides sides = edge_sides_of(search->graph, ends);
            buffer_add(&part->hyperedges, &sides, sizeof sides);
        }
    }
    buffer_add(&part->pairs, pairs, count * sizeof *pairs);
    bool ok = buffer_ok(&part->pairs, err) && buffer_ok(&part->hyperedges, err) &&
              advance_part(search, edges->index, err);
    if (search->hops == 1)
        free_part(part);
    return ok;
}

/* The edges at each node, side by side. A hyperedge is listed as its number plus `slots`. */
struct links {
    struct search *search;
    size_t *starts; /* by node, in `others` */
    uint64_t *others;
    struct buffer hyperedges; /* of struct edge_sides; each is emptied once it is crossed */
};

/* Counts while there is no room for `others`, and then fills it from each node's end. */
static inline void add_link(struct links *links, uint64_t node, uint64_t other)
{
    if (node >= links->search->slots)
        return;
    if (links->others)
        links->others[--links->starts[node]] = other;
    else
        links->starts[node]++;
}

static void add_links(struct links *links)
{
    const struct search *search = links->search;
    for (size_t index = 0; index < search->part_count; index++) {
        const struct buffer *list = &search->parts[index].pairs;
        const struct pair *pairs = (const void *)list->data;
        for (size_t i = 0; i < list->size / sizeof *pairs; i++) {
            add_link(links, pairs[i].ends[0], pairs[i].ends[1]);
            add_link(links, pairs[i].ends[1], pairs[i].ends[0]);
        }
    }
    const struct edge_sides *hyperedges = (const void *)links->hyperedges.data;
    for (size_t i = 0; i < links->hyperedges.size / sizeof *hyperedges; i++) {
        for (size_t member = 0; member < edge_member_count(&hyperedges[i]); member++)
            add_link(links, edge_member(&hyperedges[i], member), search->slots + i);
    }
}

static bool list_links(struct links *links, struct error *err)
{
    const struct search *search = links->search;
    for (const struct part *part = search->parts; part < search->parts + search->part_count; part++)
        buffer_add(&links->hyperedges, part->hyperedges.data, part->hyperedges.size);
    links->starts = bounded_calloc(search->slots + 1, sizeof *links->starts);
    if (!links->starts || links->hyperedges.failed)
        return error_memory(err);
    add_links(links);
    for (uint64_t node = 0; node < search->slots; node++)
        links->starts[node + 1] += links->starts[node];
    links->others = bounded_calloc(links->starts[search->slots] + 1, sizeof *links->others);
    if (!links->others)
        return error_memory(err);
    add_links(links);
    return true;
}

static void follow_links(struct links *links, uint64_t node, struct buffer *queue)
{
    struct search *search = links->search;
    for (size_t at = links->starts[node]; at < links->starts[node + 1]; at++) {
        uint64_t other = links->others[at];
        if (reach(search, other))
            slot_list_add(queue, other);
        if (other < search->slots)
            continue;
        struct edge_sides *sides =
            (struct edge_sides *)(void *)links->hyperedges.data + (other - search->slots);
        for (size_t member = 0; member < edge_member_count(sides); member++) {
            if (reach(search, edge_member(sides, member)))
                slot_list_add(queue, edge_member(sides, member));
        }
        *sides = (struct edge_sides){0};
    }
}

static bool search_by_links(struct search *search, struct error *err)
{
    struct links links = {.search = search};
    struct buffer queue = {0};
    bool ok = list_links(&links, err);
    for (uint64_t node = 0; ok && node < search->slots; node++) {
        if (level_of(search, node) == search->frontier)
            slot_list_add(&queue, node);
    }
    for (size_t at = 0; ok && search->hops > 0 && at < slot_list_count(&queue); search->hops--) {
        for (size_t end = slot_list_count(&queue); at < end; at++)
            follow_links(&links, slot_list_at(&queue, at), &queue);
    }
    ok = ok && buffer_ok(&queue, err);
    buffer_free(&queue);
    buffer_free(&links.hyperedges);
    free(links.others);
    free(links.starts);
    return ok;
}

static bool search_from(struct search *search, uint64_t slot, struct error *err)
{
    search->grew = reach(search, slot);
    for (search->frontier = 1; search->hops > 0 && search->grew;
         search->frontier++, search->hops--) {
        if (search->frontier > SCANNED_HOPS_MAX)
            return search_by_links(search, err);
        search->grew = false;
        if (search->frontier == 1 ? !edge_walk(search->graph, load_part, search, err)
                                  : !parallel_for(search->part_count, advance_part, search, err))
            return false;
    }
    return true;
}

struct column *nodes_around(const struct graph *graph, uint64_t slot, uint64_t hops,
                            struct error *err)
{
    const struct elements *nodes = &graph->scopes[SCOPE_NODES];
    if (slot >= nodes->slots) {
        error_set(err, ENOENT, "there is no such node; see nodes/ids");
        return NULL;
    }
    size_t blocks = blocks_for(graph->scopes[SCOPE_EDGES].slots);
    struct search search = {.graph = graph,
                            .slots = nodes->slots,
                            .levels = bounded_calloc(nodes->slots, 1),
                            .hops = hops,
                            .parts = bounded_calloc(blocks + 1, sizeof *search.parts),
                            .part_count = blocks};
    bool ok = search.levels && search.parts ? search_from(&search, slot, err) : error_memory(err);
    for (size_t index = 0; search.parts && index < blocks; index++)
        free_part(&search.parts[index]);
    free(search.parts);
    char *shown = ok ? rows_flatten(nodes->present, nodes->slots, err) : NULL;
    for (uint64_t node = 0; shown && node < nodes->slots; node++)
        shown[node] = shown[node] && level_of(&search, node) != 0;
    struct column *column = shown ? rows_column(PRESENT_TYPE, nodes->slots, shown, err) : NULL;
    free(shown);
    free((void *)search.levels);
    return column;
}
