/* A view as a graph of its own. Formats save the values of empty slots too, so those are wiped. */
#include "model/base/parallel.h"
#include "model/graph/flags.h"
#include "model/view/view.h"

#include <stdlib.h>

struct wiping {
    const struct column *old;
    const char *kept; /* by slot */
    struct cell blank;
    struct column *result;
};

static struct cell blank_cell(struct type type)
{
    static const int32_t no_category = CATEGORY_MISSING;
    static const uint64_t zero = 0;
    return (struct cell){type.kind == KIND_CATEGORY ? (const void *)&no_category : &zero,
                         kind_width(type.kind), type.kind == KIND_JSON};
}

static struct block *wipe_any(const struct wiping *job, const struct block *old, const char *kept,
                              struct error *err)
{
    struct block_builder builder = {.type = old->type};
    for (uint32_t row = 0; row < old->rows; row++) {
        if (kept[row])
            block_builder_add_row(&builder, old, row);
        for (uint32_t i = 0; !kept[row] && i < old->type.dimension; i++)
            block_builder_add(&builder, job->blank);
    }
    return block_builder_finish(&builder, err);
}

/* The quick way, where no cell is missing. Every byte of a blank cell is the same. */
static struct block *wipe_fixed(const struct wiping *job, const struct block *old, const char *kept,
                                struct error *err)
{
    struct block *block = block_new_fixed(old->type, old->rows, err);
    if (!block)
        return NULL;
    size_t size = (size_t)old->width * old->type.dimension;
    memset(block->data, *(const unsigned char *)job->blank.data, old->rows * size);
    for (uint32_t row = 0; row < old->rows; row++) {
        if (kept[row])
            memcpy(block->data + row * size, old->data + row * size, size);
    }
    return block;
}

static bool wipe_block(void *context, size_t index, struct error *err)
{
    const struct wiping *job = context;
    const char *kept = job->kept + index * BLOCK_ROWS;
    uint32_t rows = rows_in_block(job->old->slots, index);
    if (!flags_any(kept, rows))
        return true;
    struct block *old = column_block_once(job->old, index, err);
    if (!old)
        return false;
    struct block *block = old->width > 0 && !old->missing ? wipe_fixed(job, old, kept, err)
                                                          : wipe_any(job, old, kept, err);
    bool ok = block;
    if (ok)
        column_set_block(job->result, index, block);
    release(block);
    release(old);
    return ok;
}

static bool wipe_column(struct column **place, const char *kept, struct cell blank,
                        struct error *err)
{
    const struct column *old = *place;
    struct wiping job = {old, kept, blank, column_filled(old->type, old->slots, blank, err)};
    bool ok = job.result && parallel_for(blocks_for(old->slots), wipe_block, &job, err);
    if (ok) {
        column_set_dictionary(job.result, old->dictionary);
        job.result->bytes = old->bytes;
        job.result->lineage = old->lineage;
        graph_set_column(place, job.result);
    }
    release(job.result);
    return ok;
}

/* Unlisted elements keep their ids, as a shown edge may end at one. */
static bool wipe_ids(struct elements *elements, const struct elements *all, const char *shown,
                     struct error *err)
{
    char *kept = rows_flatten(all->present, 0, err);
    for (uint64_t slot = 0; kept && slot < all->slots; slot++)
        kept[slot] = (char)(shown[slot] || !kept[slot]);
    bool ok = kept && wipe_column(&elements->ids, kept, (struct cell){"", 0, true}, err);
    free(kept);
    return ok;
}

static bool wipe_scope(struct graph *graph, const struct graph *whole, enum scope scope,
                       struct error *err)
{
    struct elements *elements = &graph->scopes[scope];
    if (elements->count == whole->scopes[scope].count)
        return true;
    char *shown = rows_flatten(elements->present, 0, err);
    bool ok = shown && (!elements->ids || wipe_ids(elements, &whole->scopes[scope], shown, err)) &&
              (scope != SCOPE_EDGES ||
               wipe_column(&graph->endpoints, shown, blank_cell(ENDPOINTS_TYPE), err));
    for (size_t i = 0; ok && i < elements->attribute_count; i++) {
        struct column **place = &elements->attributes[i].column;
        ok = wipe_column(place, shown, blank_cell((*place)->type), err);
    }
    free(shown);
    return ok;
}

struct graph *view_extract(const struct graph *shown, struct error *err)
{
    const struct graph *whole = graph_whole(shown);
    if (shown->scopes[SCOPE_NODES].count == whole->scopes[SCOPE_NODES].count &&
        shown->scopes[SCOPE_EDGES].count == whole->scopes[SCOPE_EDGES].count)
        return retain(whole);
    struct graph *graph = graph_copy(whole, err);
    bool ok = graph;
    for (enum scope scope = 0; ok && scope < SCOPE_GRAPH; scope++) {
        graph_set_column(&graph->scopes[scope].present, shown->scopes[scope].present);
        graph->scopes[scope].count = shown->scopes[scope].count;
        ok = wipe_scope(graph, whole, scope, err);
    }
    if (ok)
        return graph;
    release(graph);
    return NULL;
}
