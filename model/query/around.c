/*
 * A breadth-first search. Each of the first hops is one pass over the edges, which needs no index.
 * A search that goes further lists each node's links once, so that a long path is not quadratic.
 */
#include "model/query/derived.h"

#include "model/graph/rows.h"
#include "model/query/edge_walk.h"

#include <errno.h>
#include <stdlib.h>

#define SCANNED_HOPS_MAX 10

struct search {
    const struct graph *graph;
    uint64_t slots;
    _Atomic uint8_t *levels; /* 0 until reached; 1 at the centre, and one more for each pass */
    uint8_t frontier;        /* the level that was reached last */
    atomic_bool grew;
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

static bool advance_block(void *context, const struct edge_block *edges, struct error *err)
{
    (void)err;
    struct search *search = context;
    bool grew = false;
    for (uint32_t i = 0; i < edges->count; i++) {
        struct edge_sides sides = edge_sides_of(search->graph, edges->endpoints[edges->rows[i]]);
        bool touches = false;
        for (size_t member = 0; member < edge_member_count(&sides); member++)
            touches |= level_of(search, edge_member(&sides, member)) == search->frontier;
        for (size_t member = 0; touches && member < edge_member_count(&sides); member++)
            grew |= reach(search, edge_member(&sides, member));
    }
    if (grew)
        search->grew = true;
    return true;
}

/* The edges of each node, as linked lists. */
struct links {
    struct search *search;
    size_t *firsts;           /* by node: a place in `links` plus 1, or 0 */
    struct buffer links;      /* of struct link */
    struct buffer hyperedges; /* of struct edge_sides; emptied once followed */
};

struct link {
    size_t next;
    uint32_t other; /* a node, or a place in `hyperedges` */
    bool hyper;
};

static void add_link(struct links *links, uint64_t node, uint64_t other, bool hyper)
{
    uint8_t level = level_of(links->search, node);
    if ((level != 0 && level != links->search->frontier) ||
        (!hyper && level_of(links->search, other) != 0))
        return;
    struct link link = {links->firsts[node], (uint32_t)other, hyper};
    buffer_add(&links->links, &link, sizeof link);
    links->firsts[node] = links->links.size / sizeof link;
}

static bool link_block(void *context, const struct edge_block *edges, struct error *err)
{
    struct links *links = context;
    for (uint32_t i = 0; i < edges->count; i++) {
        struct edge_sides sides =
            edge_sides_of(links->search->graph, edges->endpoints[edges->rows[i]]);
        size_t count = edge_member_count(&sides);
        if (count == 2) {
            add_link(links, edge_member(&sides, 0), edge_member(&sides, 1), false);
            add_link(links, edge_member(&sides, 1), edge_member(&sides, 0), false);
            continue;
        }
        for (size_t member = 0; member < count; member++)
            add_link(links, edge_member(&sides, member), links->hyperedges.size / sizeof sides,
                     true);
        buffer_add(&links->hyperedges, &sides, sizeof sides);
    }
    return buffer_ok(&links->links, err) && buffer_ok(&links->hyperedges, err);
}

static void follow_links(struct links *links, uint64_t node, struct buffer *queue)
{
    const struct link *all = (const void *)links->links.data;
    for (size_t at = links->firsts[node]; at > 0; at = all[at - 1].next) {
        struct link link = all[at - 1];
        struct edge_sides sides = {.sources = {.count = 1, .only = link.other}};
        if (link.hyper) {
            struct edge_sides *hyperedges = (void *)links->hyperedges.data;
            sides = hyperedges[link.other];
            hyperedges[link.other] = (struct edge_sides){0};
        }
        for (size_t member = 0; member < edge_member_count(&sides); member++) {
            if (reach(links->search, edge_member(&sides, member)))
                slot_list_add(queue, edge_member(&sides, member));
        }
    }
}

static bool search_by_links(struct search *search, uint64_t hops, struct error *err)
{
    struct links links = {.search = search,
                          .firsts = bounded_calloc(search->slots + 1, sizeof *links.firsts)};
    struct buffer queue = {0};
    bool ok = links.firsts ? edge_walk_in_order(search->graph, link_block, &links, err)
                           : error_memory(err);
    for (uint64_t node = 0; ok && node < search->slots; node++) {
        if (level_of(search, node) == search->frontier)
            slot_list_add(&queue, node);
    }
    for (size_t at = 0; ok && hops > 0 && at < slot_list_count(&queue); hops--) {
        for (size_t end = slot_list_count(&queue); at < end; at++)
            follow_links(&links, slot_list_at(&queue, at), &queue);
    }
    ok = ok && buffer_ok(&queue, err);
    buffer_free(&queue);
    buffer_free(&links.links);
    buffer_free(&links.hyperedges);
    free(links.firsts);
    return ok;
}

static bool search_from(struct search *search, uint64_t slot, uint64_t hops, struct error *err)
{
    search->grew = reach(search, slot);
    for (search->frontier = 1; hops > 0 && search->grew; search->frontier++, hops--) {
        if (search->frontier > SCANNED_HOPS_MAX)
            return search_by_links(search, hops, err);
        search->grew = false;
        if (!edge_walk(search->graph, advance_block, search, err))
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
    struct search search = {
        .graph = graph, .slots = nodes->slots, .levels = bounded_calloc(nodes->slots, 1)};
    bool ok = search.levels ? search_from(&search, slot, hops, err) : error_memory(err);
    char *shown = ok ? rows_flatten(nodes->present, nodes->slots, err) : NULL;
    for (uint64_t node = 0; shown && node < nodes->slots; node++)
        shown[node] = shown[node] && level_of(&search, node) != 0;
    struct column *column = shown ? rows_column(PRESENT_TYPE, nodes->slots, shown, err) : NULL;
    free(shown);
    free((void *)search.levels);
    return column;
}
