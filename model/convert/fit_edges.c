#include "model/convert/fit_edges.h"

#include "model/base/cache.h"
#include "model/base/parallel.h"
#include "model/edit/structure.h"

#include <stdlib.h>

/* It also loads the endpoints of the result, in which each misfit has zeros. */
struct fitting {
    struct column_loader loader;
    struct graph *graph; /* as it was */
    bool hyperedges;
    struct node_set nodes;
    _Atomic uint64_t settled; /* the serial of the last block that needed no change */
    atomic_bool has_misfit;
    atomic_bool loses_edges;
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
static inline bool is_misfit(const struct fitting *job, struct endpoints pair, bool present)
{
    return !(end_fits(job, pair.source) && end_fits(job, pair.target)) &&
           (present || pair.source != 0 || pair.target != 0);
}

static struct block *load_block(const struct column *column, size_t index, struct error *err)
{
    bool fits_cache = column->slots * sizeof(struct endpoints) <= cache_limit();
    return (fits_cache ? column_block : column_block_once)(column, index, err);
}

static struct block *load_present(const struct fitting *job, size_t index, struct error *err)
{
    return load_block(job->graph->scopes[SCOPE_EDGES].present, index, err);
}

/* Also lists the misfits that are present, if there is a `lost`. */
static bool inspect_block(struct fitting *job, size_t index, struct buffer *lost, struct error *err)
{
    struct block *present = load_present(job, index, err);
    struct block *ends = present ? load_block(job->graph->endpoints, index, err) : NULL;
    bool ok = ends;
    /* Most of a narrow view is one blank block over and over. */
    bool known = !ok || (ends->serial == job->settled && !memchr(present->data, 1, ends->rows));
    bool found = false;
    for (uint32_t row = 0; !known && row < ends->rows; row++) {
        if (!is_misfit(job, endpoints_of_row(ends, row), present->data[row]))
            continue;
        found = true;
        if (present->data[row])
            job->loses_edges = true;
        if (present->data[row] && lost)
            slot_list_add(lost, (uint64_t)index * BLOCK_ROWS + row);
    }
    if (found)
        job->has_misfit = true;
    else if (ok)
        job->settled = ends->serial;
    release(ends);
    release(present);
    return ok;
}

static bool look_for_misfit(void *context, size_t index, struct error *err)
{
    struct fitting *job = context;
    const struct elements *edges = &job->graph->scopes[SCOPE_EDGES];
    bool all_present = !job->nodes.some.words && edges->count == edges->slots;
    return job->loses_edges ||
           (all_present && column_block_is_regular(job->graph->endpoints, index)) ||
           inspect_block(job, index, NULL, err);
}

static struct block *load_cleared(struct column_loader *loader, size_t index, struct error *err)
{
    const struct fitting *job = (const struct fitting *)loader;
    struct block *ends = column_block_once(job->graph->endpoints, index, err);
    struct block *cleared = ends ? block_new_fixed(ENDPOINTS_TYPE, ends->rows, err) : NULL;
    for (uint32_t row = 0; cleared && row < ends->rows; row++) {
        struct endpoints pair = endpoints_of_row(ends, row);
        ((struct endpoints *)cleared->data)[row] =
            is_misfit(job, pair, true) ? (struct endpoints){0} : pair;
    }
    release(ends);
    return cleared;
}

static bool clear_misfits(struct fitting *job, struct graph *result, struct buffer *losses,
                          struct error *err)
{
    uint64_t slots = result->scopes[SCOPE_EDGES].slots;
    struct buffer others = {0};
    bool ok = true;
    for (size_t index = 0; ok && job->loses_edges && index < blocks_for(slots); index++)
        ok = inspect_block(job, index, &others, err);
    if (others.size > 0)
        buffer_printf(
            losses, "edges: %zu that %s\n", slot_list_count(&others),
            job->hyperedges
                ? "end at another edge, which only annnet itself can write; copy the store instead"
                : "do not join two nodes, such as hyperedges; only annnet has those");
    ok = ok && buffer_ok(&others, err) &&
         graph_take_column(&result->endpoints,
                           column_lazy(ENDPOINTS_TYPE, slots, NULL, &job->loader, err)) &&
         structure_hide(result, SCOPE_EDGES, &others, err);
    buffer_free(&others);
    return ok;
}

static void destroy_fitting(void *object)
{
    struct fitting *job = object;
    node_set_free(&job->nodes);
    release(job->graph);
    free(job);
}

bool fit_edges(struct graph *result, struct conversion *conversion, struct error *err)
{
    struct fitting *job = shared_new(sizeof *job, destroy_fitting, err);
    if (!job)
        return false;
    job->loader.load = load_cleared;
    job->hyperedges = conversion->rules->hyperedges;
    bool ok = (job->graph = graph_copy_structure(result, err)) &&
              node_set_load(&job->nodes, job->graph, err) &&
              parallel_for(blocks_for(result->endpoints->slots), look_for_misfit, job, err) &&
              (!job->has_misfit || clear_misfits(job, result, &conversion->losses, err));
    if (!job->hyperedges) {
        release(result->hyper_ends);
        result->hyper_ends = NULL;
    }
    release(job);
    return ok;
}
