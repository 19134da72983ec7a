#include "model/view/narrow.h"

#include "model/base/parallel.h"
#include "model/edit/removal.h"
#include "model/graph/rows.h"

#include <stdlib.h>

/* Takes over `flags`, which may be NULL after a failure. Blocks that stay the same stay shared. */
static bool set_present(struct elements *elements, char *flags, struct error *err)
{
    bool ok = flags && rows_unflatten(&elements->present, flags, err);
    uint64_t count = 0;
    for (uint64_t slot = 0; ok && slot < elements->slots; slot++)
        count += flags[slot] != 0;
    elements->count = count;
    free(flags);
    return ok;
}

bool narrow_to(struct graph *graph, enum scope scope, const struct column *chosen,
               struct error *err)
{
    return set_present(&graph->scopes[scope], rows_flatten(chosen, 0, err), err);
}

struct edge_pass {
    const struct graph *graph;
    char *edges;
    _Atomic char *reached; /* by node, for narrow_nodes_to_edges */
    const char *allowed;   /* by node, for narrow_edges_to_nodes */
};

static bool members_are_allowed(const struct edge_pass *pass, uint64_t end)
{
    if (!pass->graph->hyper_ends || end < FIRST_HYPER_END)
        return false;
    struct end_nodes members = end_nodes(pass->graph->hyper_ends, end);
    for (size_t i = 0; i < members.count; i++) {
        if (!pass->allowed[end_node(members, i)])
            return false;
    }
    return true;
}

static inline bool end_is_allowed(const struct edge_pass *pass, uint64_t end)
{
    return end < pass->graph->scopes[SCOPE_NODES].slots ? pass->allowed[end]
                                                        : members_are_allowed(pass, end);
}

static void reach_end(const struct edge_pass *pass, uint64_t end)
{
    struct end_nodes members = end < FIRST_HYPER_END ? (struct end_nodes){.count = 1, .only = end}
                                                     : end_nodes(pass->graph->hyper_ends, end);
    for (size_t i = 0; i < members.count; i++) {
        if (end_node(members, i) < pass->graph->scopes[SCOPE_NODES].slots)
            atomic_store_explicit(&pass->reached[end_node(members, i)], 1, memory_order_relaxed);
    }
}

/* Backwards: the pass that chose the nodes has left the last edges in the cache, if not all. */
static bool pass_block(void *context, size_t task, struct error *err)
{
    const struct edge_pass *pass = context;
    size_t index = blocks_for(pass->graph->scopes[SCOPE_EDGES].slots) - 1 - task;
    char *shown = pass->edges + index * BLOCK_ROWS;
    uint32_t rows = rows_in_block(pass->graph->endpoints->slots, index);
    if (!shown[0] && memcmp(shown, shown + 1, rows - 1) == 0)
        return true;
    struct block *ends = column_block(pass->graph->endpoints, index, err);
    if (!ends)
        return false;
    for (uint32_t row = 0; row < rows; row++) {
        struct endpoints pair = endpoints_of_row(ends, row);
        if (shown[row] && pass->allowed) {
            shown[row] =
                (char)(end_is_allowed(pass, pair.source) && end_is_allowed(pass, pair.target));
        } else if (shown[row]) {
            reach_end(pass, pair.source);
            reach_end(pass, pair.target);
        }
    }
    release(ends);
    return true;
}

static bool pass_edges(struct edge_pass *pass, struct error *err)
{
    const struct elements *edges = &pass->graph->scopes[SCOPE_EDGES];
    return (pass->edges = rows_flatten(edges->present, 0, err)) &&
           parallel_for(blocks_for(edges->slots), pass_block, pass, err);
}

static bool allow_unlisted(char *allowed, const struct elements *all, struct error *err)
{
    char *listed = rows_flatten(all->present, 0, err);
    for (uint64_t slot = 0; listed && slot < all->slots; slot++)
        allowed[slot] = (char)(allowed[slot] || !listed[slot]);
    bool ok = listed;
    free(listed);
    return ok;
}

bool narrow_edges_to_nodes(struct graph *graph, struct error *err)
{
    /* An unlisted node stands for an edge, and is shown if that edge is. */
    const struct elements *all = &graph->whole->scopes[SCOPE_NODES];
    bool has_unlisted = all->ids && all->count < all->slots;
    char *allowed = rows_flatten(graph->scopes[SCOPE_NODES].present, 0, err);
    struct edge_pass pass = {graph, .allowed = allowed};
    bool ok =
        allowed && (!has_unlisted || allow_unlisted(allowed, all, err)) && pass_edges(&pass, err);
    free(allowed);
    if (!ok) {
        free(pass.edges);
        return false;
    }
    return set_present(&graph->scopes[SCOPE_EDGES], pass.edges, err) &&
           (!has_unlisted || removal_hide_dependent_edges(graph, graph->whole, err));
}

bool narrow_nodes_to_edges(struct graph *graph, struct error *err)
{
    struct elements *nodes = &graph->scopes[SCOPE_NODES];
    struct edge_pass pass = {graph, .reached = bounded_calloc(nodes->slots + 1, 1)};
    char *shown = (pass.reached || error_memory(err)) && pass_edges(&pass, err)
                      ? rows_flatten(nodes->present, 0, err)
                      : NULL;
    for (uint64_t slot = 0; shown && slot < nodes->slots; slot++)
        shown[slot] = (char)(shown[slot] && pass.reached[slot]);
    free((void *)pass.reached);
    free(pass.edges);
    return set_present(nodes, shown, err);
}
