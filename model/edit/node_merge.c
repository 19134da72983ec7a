#include "model/edit/node_merge.h"

#include "model/base/parallel.h"
#include "model/edit/removal.h"
#include "model/edit/structure.h"
#include "model/edit/working_copy.h"
#include "model/graph/defaults.h"
#include "model/values/value_print.h"

#include <math.h>
#include <stdlib.h>

struct node_merging {
    struct graph *work;
    const struct rules *rules;
    const struct merger *mergers;
    size_t count;
    uint32_t *into;           /* by node: the slot plus one of the node that takes it, or 0 */
    struct column *endpoints; /* the new ones */
    atomic_bool rewired;
};

static uint64_t merged_node(const struct node_merging *job, uint64_t node)
{
    return node < job->work->scopes[SCOPE_NODES].slots && job->into[node] ? job->into[node] - 1
                                                                          : node;
}

/* Keeps the first of each node in a list of slots that is in any order. */
static void drop_repeats(struct buffer *list)
{
    struct buffer sorted = {0};
    buffer_add(&sorted, list->data, list->size);
    slot_list_sort(&sorted);
    size_t count = slot_list_count(&sorted);
    bool *seen = calloc(count + 1, sizeof *seen);
    list->failed |= sorted.failed || !seen;
    list->size = 0;
    for (size_t i = 0; seen && i < count; i++) {
        uint64_t node = slot_list_at(list, i);
        size_t place = slot_list_position(&sorted, node);
        if (!seen[place])
            slot_list_add(list, node);
        seen[place] = true;
    }
    free(seen);
    buffer_free(&sorted);
}

/* For one side of a hyperedge. */
static bool merge_members(const struct node_merging *job, uint64_t *end, struct error *err)
{
    struct end_nodes members = end_nodes(job->work->hyper_ends, *end);
    struct buffer list = {0};
    bool changed = false;
    for (size_t i = 0; i < members.count; i++) {
        uint64_t node = merged_node(job, end_node(members, i));
        changed |= node != end_node(members, i);
        slot_list_add(&list, node);
    }
    if (changed && !job->work->members_repeat)
        drop_repeats(&list);
    bool ok = !changed ||
              (buffer_ok(&list, err) && end_of_nodes(job->work->hyper_ends, (const void *)list.data,
                                                     slot_list_count(&list), end, err));
    buffer_free(&list);
    return ok;
}

static inline bool merge_end(const struct node_merging *job, uint64_t *end, struct error *err)
{
    if (end_is_hyper(*end))
        return merge_members(job, end, err);
    *end = merged_node(job, *end);
    return true;
}

static bool merge_ends(const struct node_merging *job, struct endpoints *pair, struct error *err)
{
    bool was_hyper = end_is_hyper(pair->source);
    if (!merge_end(job, &pair->source, err) || !merge_end(job, &pair->target, err))
        return false;
    /* An undirected hyperedge that is left with one member becomes a loop. */
    if (was_hyper && !end_is_hyper(pair->source) && pair->target == NO_ENDPOINT)
        pair->target = pair->source;
    return true;
}

static bool rewire_block(void *context, size_t index, struct error *err)
{
    struct node_merging *job = context;
    struct block *present = column_block(job->work->scopes[SCOPE_EDGES].present, index, err);
    struct block *old = present ? column_block(job->work->endpoints, index, err) : NULL;
    struct block *block = old ? block_new_fixed(ENDPOINTS_TYPE, old->rows, err) : NULL;
    bool ok = block != NULL;
    for (uint32_t row = 0; ok && row < old->rows; row++) {
        struct endpoints pair = endpoints_of_row(old, row);
        ok = !present->data[row] || merge_ends(job, &pair, err);
        memcpy(block->data + row * sizeof pair, &pair, sizeof pair);
    }
    if (ok && !rows_all_equal(old, block)) {
        column_set_block(job->endpoints, index, block);
        job->rewired = true;
    }
    release(block);
    release(old);
    release(present);
    return ok;
}

static bool rewire_edges(struct node_merging *job, struct error *err)
{
    job->endpoints = column_copy(job->work->endpoints, err);
    bool ok =
        job->endpoints && parallel_for(blocks_for(job->endpoints->slots), rewire_block, job, err);
    if (ok && job->rewired)
        graph_set_column(&job->work->endpoints, job->endpoints);
    release(job->endpoints);
    return ok;
}

/* Where the format cannot store a missing value, nan, an empty text or null stands for one. */
static bool has_no_value(const struct block *block, uint32_t row, struct cell fallback)
{
    if (fallback.missing || block->type.dimension > 1 || row_is_missing(block, row))
        return row_is_missing(block, row);
    struct cell cell = block_cell(block, row);
    if (block->type.kind == KIND_F32)
        return isnan(*(const float *)cell.data);
    if (block->type.kind == KIND_F64)
        return isnan(*(const double *)cell.data);
    return block->width == 0 && span_equal((struct span){cell.data, cell.size},
                                           (struct span){fallback.data, fallback.size});
}

static bool take_values(void *context, size_t index, struct error *err)
{
    const struct node_merging *job = context;
    struct attribute *attribute = &job->work->scopes[SCOPE_NODES].attributes[index];
    struct cell fallback = default_cell(attribute->name, attribute->column->type, job->rules);
    struct row_reader own = {.column = attribute->column};
    struct row_reader others = {.column = attribute->column};
    struct row_patch patch = {.old.column = attribute->column};
    uint64_t filled = UINT64_MAX;
    bool ok = true;
    for (const struct merger *at = job->mergers; ok && at < job->mergers + job->count; at++) {
        const struct block *block = row_reader_at(&own, at->kept, err);
        ok = block != NULL;
        if (!ok || at->kept == filled || !has_no_value(block, row_of(at->kept), fallback))
            continue;
        block = row_reader_at(&others, at->gone, err);
        ok = block != NULL;
        if (!ok || has_no_value(block, row_of(at->gone), fallback))
            continue;
        ok = row_patch_set(&patch, at->kept, block, row_of(at->gone), err);
        filled = at->kept;
    }
    row_reader_free(&own);
    row_reader_free(&others);
    return row_patch_finish(&patch, ok, &attribute->column, err);
}

bool node_groups_merge(struct graph *work, const struct node_groups *groups,
                       const struct rules *rules, struct error *err)
{
    const struct elements *nodes = &work->scopes[SCOPE_NODES];
    struct node_merging job = {.work = work,
                               .rules = rules,
                               .mergers = (const void *)groups->mergers.data,
                               .count = groups->mergers.size / sizeof(struct merger)};
    if (job.count == 0)
        return true;
    job.into = bounded_calloc(nodes->slots, sizeof *job.into);
    if (!job.into)
        return error_memory(err);
    for (size_t i = 0; i < job.count; i++)
        job.into[job.mergers[i].gone] = job.mergers[i].kept + 1;
    struct buffer gone = {0};
    for (uint64_t slot = 0; slot < nodes->slots; slot++) {
        if (job.into[slot])
            slot_list_add(&gone, slot);
    }
    bool ok = rewire_edges(&job, err) &&
              parallel_for(nodes->attribute_count, take_values, &job, err) &&
              structure_hide(work, SCOPE_NODES, &gone, err);
    buffer_free(&gone);
    free(job.into);
    return ok;
}

struct graph *edit_merge_nodes(const struct graph *graph, const struct node_groups *groups,
                               const struct rules *rules, struct error *err)
{
    struct graph *work = graph_copy(graph, err);
    bool ok = work && node_groups_merge(work, groups, rules, err) &&
              removal_follow_through(work, graph, err);
    return working_copy_finish(work, graph, ok);
}
