#include "model/view/narrow.h"

#include "model/edit/removal.h"
#include "model/graph/edge_scan.h"
#include "model/graph/flags.h"
#include "model/graph/slot_set.h"
#include "model/query/edge_walk.h"

bool narrow_to(struct graph *graph, enum scope scope, struct column *chosen, struct error *err)
{
    struct elements *elements = &graph->scopes[scope];
    bool same = chosen == elements->present;
    return graph_take_column(&elements->present, chosen) &&
           (same || flags_count(elements->present, &elements->count, err));
}

struct edge_pass {
    const struct graph *graph;
    struct slot_set nodes;
};

static bool members_are_in(const struct edge_pass *pass, uint64_t end)
{
    if (!pass->graph->hyper_ends || end < FIRST_HYPER_END)
        return false;
    struct end_nodes members = end_nodes(pass->graph->hyper_ends, end);
    for (size_t i = 0; i < members.count; i++) {
        if (!slot_set_has(&pass->nodes, end_node(members, i)))
            return false;
    }
    return true;
}

static bool end_is_in(const struct edge_pass *pass, uint64_t end)
{
    return slot_set_has(&pass->nodes, end) || members_are_in(pass, end);
}

static bool keep_edges_among(void *context, size_t index, char *shown, uint32_t rows,
                             struct error *err)
{
    const struct edge_pass *pass = context;
    struct block *block = edge_scan_block(pass->graph->endpoints, index, err);
    if (!block)
        return false;
    const struct endpoints *ends = (const void *)block->data;
    const struct slot_set nodes = pass->nodes;
    for (uint32_t row = 0; row < rows; row++) {
        struct endpoints pair = ends[row];
        if (edge_is_plain(pair, nodes.slots))
            shown[row] = (char)(shown[row] & (int)slot_set_has(&nodes, pair.source) &
                                (int)slot_set_has(&nodes, pair.target));
        else if (shown[row])
            shown[row] = (char)(end_is_in(pass, pair.source) && end_is_in(pass, pair.target));
    }
    release(block);
    return true;
}

static struct column *edges_by_index(const struct edge_pass *pass, struct adjacency *adjacency,
                                     struct error *err)
{
    struct buffer nodes = {0};
    struct buffer found = {0};
    struct buffer edges = {0};
    slot_set_list(&pass->nodes, &nodes);
    bool ok = buffer_ok(&nodes, err);
    for (size_t i = 0; ok && i < slot_list_count(&nodes); i++) {
        uint64_t node = slot_list_at(&nodes, i);
        found.size = 0;
        ok = adjacency_at(adjacency, node, &found, err);
        const struct incidence *at = (const void *)found.data;
        for (size_t k = 0; ok && k < found.size / sizeof *at; k++) {
            if (at[k].source == node && slot_set_has(&pass->nodes, at[k].target))
                slot_list_add(&edges, at[k].edge);
        }
    }
    slot_list_sort(&edges);
    struct column *chosen = ok && buffer_ok(&edges, err)
                                ? flags_among(pass->graph->scopes[SCOPE_EDGES].present, &edges, err)
                                : NULL;
    buffer_free(&nodes);
    buffer_free(&found);
    buffer_free(&edges);
    return chosen;
}

static struct column *edges_among(struct edge_pass *pass, bool plain, struct adjacency **adjacency,
                                  struct error *err)
{
    const struct graph *graph = pass->graph;
    /* A view of many nodes could not use an index, and so does not ask for one. */
    bool few = plain && graph->scopes[SCOPE_NODES].count <= QUICK_LOOKUPS_MAX;
    if (few && !adjacency_renew(adjacency, graph, err))
        return NULL;
    return few && adjacency_is_indexed(*adjacency)
               ? edges_by_index(pass, *adjacency, err)
               : flags_filter(graph->scopes[SCOPE_EDGES].present, keep_edges_among, pass, err);
}

static bool add_unlisted(const struct slot_set *nodes, const struct elements *all,
                         struct error *err)
{
    struct slot_set listed;
    bool ok = slot_set_of_flags(&listed, all->present, err);
    for (uint64_t slot = 0; ok && slot < all->slots; slot++) {
        if (!slot_set_has(&listed, slot))
            slot_set_add(nodes, slot);
    }
    slot_set_free(&listed);
    return ok;
}

bool narrow_edges_to_nodes(struct graph *graph, struct adjacency **adjacency, struct error *err)
{
    /* An unlisted node stands for an edge, and is shown if that edge is. */
    const struct elements *all = &graph->whole->scopes[SCOPE_NODES];
    bool has_unlisted = all->ids && all->count < all->slots;
    struct edge_pass pass = {.graph = graph};
    bool ok =
        slot_set_of_flags(&pass.nodes, graph->scopes[SCOPE_NODES].present, err) &&
        (!has_unlisted || add_unlisted(&pass.nodes, all, err)) &&
        narrow_to(graph, SCOPE_EDGES,
                  edges_among(&pass, !has_unlisted && !graph->hyper_ends, adjacency, err), err);
    slot_set_free(&pass.nodes);
    return ok && (!has_unlisted || removal_hide_dependent_edges(graph, graph->whole, err));
}

static bool add_ends(void *context, const struct edge_block *edges, struct error *err)
{
    (void)err;
    const struct edge_pass *pass = context;
    const struct slot_set nodes = pass->nodes;
    for (uint32_t i = 0; i < edges->count; i++) {
        struct endpoints pair = edges->endpoints[edges->rows[i]];
        if (edge_is_plain(pair, nodes.slots)) {
            slot_set_add(&nodes, pair.source);
            slot_set_add(&nodes, pair.target);
            continue;
        }
        struct edge_sides sides = edge_sides_of(pass->graph, pair);
        for (size_t member = 0; member < edge_member_count(&sides); member++)
            slot_set_add(&nodes, edge_member(&sides, member));
    }
    return true;
}

bool narrow_nodes_to_edges(struct graph *graph, struct error *err)
{
    const struct elements *nodes = &graph->scopes[SCOPE_NODES];
    struct edge_pass pass = {.graph = graph};
    bool ok = slot_set_init(&pass.nodes, nodes->slots, err) &&
              edge_walk(graph, add_ends, &pass, err) &&
              narrow_to(graph, SCOPE_NODES, slot_set_choose(&pass.nodes, nodes->present, err), err);
    slot_set_free(&pass.nodes);
    return ok;
}
