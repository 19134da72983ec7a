#include "model/convert/fit_edges.h"

#include "model/base/parallel.h"
#include "model/edit/structure.h"

#include <stdlib.h>

struct fitting {
    const struct graph *graph;
    bool hyperedges;
    struct node_set nodes;
    char *present;            /* by edge */
    _Atomic uint64_t settled; /* the serial of the last block that needed no change */
    atomic_bool has_misfit;
};

static inline bool end_fits(const struct fitting *job, uint64_t end)
{
    if (!job->hyperedges)
        return node_set_has(&job->nodes, end);
    struct end_nodes members = end_nodes(job->graph->hyper_ends, end);
    for (size_t i = 0; i < members.count; i++) {
        if (!node_set_has(&job->nodes, end_node(members, i)))
            return false;
    }
    return true;
}

/* An empty slot may also hold zeros. */
static inline bool is_misfit(const struct fitting *job, struct endpoints pair, uint64_t slot)
{
    return !(end_fits(job, pair.source) && end_fits(job, pair.target)) &&
           (job->present[slot] || pair.source != 0 || pair.target != 0);
}

static bool look_for_misfit(void *context, size_t index, struct error *err)
{
    struct fitting *job = context;
    if (job->has_misfit)
        return true;
    struct block *ends = column_block(job->graph->endpoints, index, err);
    if (!ends)
        return false;
    uint64_t first = (uint64_t)index * BLOCK_ROWS;
    /* Most of a narrow view is one blank block over and over. */
    bool known = ends->serial == job->settled && !memchr(job->present + first, 1, ends->rows);
    bool found = false;
    for (uint32_t row = 0; !known && !found && row < ends->rows; row++)
        found = is_misfit(job, endpoints_of_row(ends, row), first + row);
    if (found)
        job->has_misfit = true;
    else
        job->settled = ends->serial;
    release(ends);
    return true;
}

static bool clear_misfits(const struct fitting *job, struct graph *result, struct buffer *losses,
                          struct error *err)
{
    struct endpoints *pairs = rows_flatten(result->endpoints, 0, err);
    if (!pairs)
        return false;
    struct buffer others = {0};
    for (uint64_t slot = 0; slot < result->scopes[SCOPE_EDGES].slots; slot++) {
        if (!is_misfit(job, pairs[slot], slot))
            continue;
        if (job->present[slot])
            slot_list_add(&others, slot);
        pairs[slot] = (struct endpoints){0};
    }
    if (others.size > 0)
        buffer_printf(
            losses, "edges: %zu that %s\n", slot_list_count(&others),
            job->hyperedges
                ? "end at another edge, which only annnet itself can write; copy the store instead"
                : "do not join two nodes, such as hyperedges; only annnet has those");
    bool ok = buffer_ok(&others, err) && rows_unflatten(&result->endpoints, pairs, err) &&
              structure_hide(result, SCOPE_EDGES, &others, err);
    buffer_free(&others);
    free(pairs);
    return ok;
}

bool fit_edges(struct graph *result, struct conversion *conversion, struct error *err)
{
    const struct elements *edges = &result->scopes[SCOPE_EDGES];
    struct fitting job = {result, conversion->rules->hyperedges,
                          .present = rows_flatten(edges->present, 0, err)};
    bool ok = job.present && node_set_load(&job.nodes, result, err) &&
              parallel_for(blocks_for(edges->slots), look_for_misfit, &job, err) &&
              (!job.has_misfit || clear_misfits(&job, result, &conversion->losses, err));
    if (!job.hyperedges) {
        release(result->hyper_ends);
        result->hyper_ends = NULL;
    }
    node_set_free(&job.nodes);
    free(job.present);
    return ok;
}
