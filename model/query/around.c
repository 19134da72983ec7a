/*
 * A breadth-first search. A small one asks the index of edges, if there is one. Otherwise each of
 * the first hops is a pass over the edges, which keeps only a few bits for each node. A search that
 * goes further lists each node's links once, so that a long path is not quadratic.
 */
#include "model/query/derived.h"

#include "model/graph/flags.h"
#include "model/graph/slot_set.h"
#include "model/query/edge_walk.h"

#include <errno.h>
#include <stdlib.h>

#define SCANNED_HOPS_MAX 10

struct pair {
    uint32_t ends[2];
};

/* The edges of one block that can still lead somewhere. */
struct part {
    struct buffer pairs;
    struct buffer hyperedges; /* of struct edge_sides */
};

struct search {
    const struct graph *graph;
    uint64_t slots;
    uint64_t hops;         /* that are left */
    struct slot_set known; /* before this hop */
    struct slot_set reached;
    struct part *parts;
    size_t part_count;
};

static inline bool reach(const struct search *search, uint64_t node)
{
    if (node >= search->slots || slot_set_has(&search->reached, node))
        return false;
    slot_set_add(&search->reached, node);
    return true;
}

static void cross_hyperedge(const struct search *search, struct endpoints ends)
{
    struct edge_sides sides = edge_sides_of(search->graph, ends);
    bool touches = false;
    for (size_t member = 0; member < edge_member_count(&sides); member++)
        touches |= slot_set_has(&search->known, edge_member(&sides, member));
    for (size_t member = 0; touches && member < edge_member_count(&sides); member++)
        reach(search, edge_member(&sides, member));
}

static bool cross_edges(void *context, const struct edge_block *edges, struct error *err)
{
    (void)err;
    const struct search *search = context;
    const struct slot_set known = search->known;
    const struct endpoints *endpoints = edges->endpoints;
    for (uint32_t i = 0, count = edges->count; i < count; i++) {
        struct endpoints ends = endpoints[edges->rows[i]];
        if (!edge_is_plain(ends, known.slots)) {
            cross_hyperedge(search, ends);
            continue;
        }
        bool from_source = slot_set_has(&known, ends.source);
        if (from_source != slot_set_has(&known, ends.target))
            reach(search, from_source ? ends.target : ends.source);
    }
    return true;
}

static bool load_part(void *context, const struct edge_block *edges, struct error *err)
{
    struct search *search = context;
    struct part *part = &search->parts[edges->index];
    struct pair pairs[BLOCK_ROWS];
    size_t count = 0;
    for (uint32_t i = 0; i < edges->count; i++) {
        struct endpoints ends = edges->endpoints[edges->rows[i]];
        if (!edge_is_plain(ends, search->slots)) {
            struct edge_sides sides = edge_sides_of(search->graph, ends);
            buffer_add(&part->hyperedges, &sides, sizeof sides);
        } else if (!slot_set_has(&search->reached, ends.source) ||
                   !slot_set_has(&search->reached, ends.target)) {
            pairs[count++] = (struct pair){{(uint32_t)ends.source, (uint32_t)ends.target}};
        }
    }
    buffer_add(&part->pairs, pairs, count * sizeof *pairs);
    return buffer_ok(&part->pairs, err) && buffer_ok(&part->hyperedges, err);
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
    size_t blocks = blocks_for(search->graph->scopes[SCOPE_EDGES].slots);
    search->parts = array_new(blocks, sizeof *search->parts, err);
    search->part_count = search->parts ? blocks : 0;
    bool ok = search->parts && edge_walk(search->graph, load_part, search, err) &&
              list_links(&links, err);
    for (size_t index = 0; index < search->part_count; index++) {
        buffer_free(&search->parts[index].pairs);
        buffer_free(&search->parts[index].hyperedges);
    }
    free(search->parts);
    for (uint64_t node = 0; ok && node < search->slots; node++) {
        if (slot_set_has(&search->reached, node) && !slot_set_has(&search->known, node))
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

static bool search_by_passes(struct search *search, struct error *err)
{
    if (!slot_set_init(&search->known, search->slots, err))
        return false;
    for (size_t passes = 0; search->hops > 0; passes++, search->hops--) {
        if (passes == SCANNED_HOPS_MAX)
            return search_by_links(search, err);
        if (!slot_set_copy(&search->known, &search->reached))
            break;
        if (!edge_walk(search->graph, cross_edges, search, err))
            return false;
    }
    return true;
}

static bool follow_index(const struct search *search, struct adjacency *adjacency, uint64_t node,
                         struct buffer *queue, struct error *err)
{
    struct buffer found = {0};
    bool ok = adjacency_at(adjacency, node, &found, err);
    const struct incidence *edges = (const void *)found.data;
    for (size_t i = 0; ok && i < found.size / sizeof *edges; i++) {
        uint64_t other = edges[i].source == node ? edges[i].target : edges[i].source;
        if (reach(search, other))
            slot_list_add(queue, other);
    }
    buffer_free(&found);
    return ok;
}

/* Makes whole hops for as long as that is quicker than a pass. Lists the nodes in `queue`. */
static bool search_by_index(struct search *search, struct adjacency **last, struct buffer *queue,
                            struct error *err)
{
    if (search->hops == 0 || search->graph->hyper_ends || queue->failed)
        return true;
    struct adjacency *adjacency = adjacency_renew(last, search->graph, err);
    size_t lookups = adjacency && adjacency_is_indexed(adjacency) ? QUICK_LOOKUPS_MAX : 0;
    bool ok = adjacency;
    for (size_t at = 0; ok && search->hops > 0 && slot_list_count(queue) <= lookups;) {
        for (size_t end = slot_list_count(queue); ok && at < end; at++)
            ok = follow_index(search, adjacency, slot_list_at(queue, at), queue, err);
        search->hops = at < slot_list_count(queue) ? search->hops - 1 : 0;
    }
    return ok;
}

struct column *nodes_around(const struct graph *graph, uint64_t slot, uint64_t hops,
                            struct adjacency **adjacency, struct error *err)
{
    const struct elements *nodes = &graph->scopes[SCOPE_NODES];
    if (slot >= nodes->slots) {
        error_set(err, ENOENT, "there is no such node; see nodes/ids");
        return NULL;
    }
    struct search search = {.graph = graph, .slots = nodes->slots, .hops = hops};
    struct buffer queue = {0};
    struct column *column = NULL;
    slot_list_add(&queue, slot);
    bool ok = slot_set_init(&search.reached, nodes->slots, err) && reach(&search, slot) &&
              search_by_index(&search, adjacency, &queue, err) && buffer_ok(&queue, err);
    if (ok && search.hops == 0) {
        slot_list_sort(&queue);
        column = flags_among(nodes->present, &queue, err);
    } else if (ok && search_by_passes(&search, err)) {
        column = slot_set_choose(&search.reached, nodes->present, err);
    }
    buffer_free(&queue);
    slot_set_free(&search.known);
    slot_set_free(&search.reached);
    return column;
}
