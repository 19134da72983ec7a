#include "formats/text/write/complete.h"

#include "formats/text/common/layout.h"
#include "model/edit/changes.h"
#include "model/values/id_print.h"
#include "model/values/id_reader.h"
#include "model/values/name.h"
#include "model/values/value.h"

#include <errno.h>

/* The attribute that a stored column has become, if that has the same type. */
static struct attribute *heir_of(const struct graph *graph, enum scope scope,
                                 const struct stored_column *stored)
{
    const struct elements *elements = &graph->scopes[scope];
    for (size_t i = 0; i < elements->attribute_count; i++) {
        const struct column *column = elements->attributes[i].column;
        if (column->lineage == stored->lineage && type_equal(column->type, stored->type))
            return &elements->attributes[i];
    }
    return NULL;
}

static bool fill_missing(struct column **place, const struct buffer *slots,
                         const struct block *value, struct error *err)
{
    struct row_reader reader = {.column = *place};
    struct buffer missing = {0};
    bool ok = true;
    for (size_t i = 0; ok && i < slot_list_count(slots); i++) {
        uint64_t slot = slot_list_at(slots, i);
        if ((ok = row_reader_at(&reader, slot, err)) && row_is_missing(reader.block, row_of(slot)))
            slot_list_add(&missing, slot);
    }
    row_reader_free(&reader);
    ok = ok && buffer_ok(&missing, err) && rows_assign(place, &missing, value, 0, err);
    buffer_free(&missing);
    return ok;
}

static bool fill_defaults(const struct graph *before, struct graph *graph, enum scope scope,
                          struct error *err)
{
    const struct stored_scope *stored = &layout_of(graph)->scopes[scope];
    struct turnover turnover = {0};
    bool ok = changes_of_elements(&before->scopes[scope], &graph->scopes[scope], &turnover, err);
    for (int32_t i = 0; ok && turnover.added.size > 0 && i < stored_column_count(stored); i++) {
        const struct stored_column *column = stored_column_at(stored, i);
        struct attribute *heir =
            column->fallback && !column->is_direction ? heir_of(graph, scope, column) : NULL;
        ok = !heir || fill_missing(&heir->column, &turnover.added, column->fallback, err);
    }
    turnover_free(&turnover);
    return ok;
}

/* Whether the column is stored as ordinary values, whatever its name. */
static bool is_ordinary(const struct graph *graph, const struct column *column)
{
    const struct stored_scope *edges = &layout_of(graph)->scopes[SCOPE_EDGES];
    for (int32_t i = FIRST_ATTRIBUTE; i < stored_column_count(edges); i++)
        if (stored_column_at(edges, i)->lineage == column->lineage &&
            strcmp(stored_column_at(edges, i)->name, EDGE_DIRECTION) == 0)
            return !stored_column_at(edges, i)->is_direction;
    return false;
}

/* An edge that states no direction has the graph's. */
static bool fill_directions(const struct graph *before, struct graph *graph, struct error *err)
{
    const struct column *column = graph_edge_directions(graph);
    const struct column *old = graph_edge_directions(before);
    struct elements *edges = &graph->scopes[SCOPE_EDGES];
    if (!column || is_ordinary(graph, column))
        return true;
    struct buffer slots = {0};
    for (size_t index = 0; index < blocks_for(edges->slots); index++)
        if (!column_block_same(old, column, index))
            for (uint32_t row = 0; row < rows_in_block(edges->slots, index); row++)
                slot_list_add(&slots, index * BLOCK_ROWS + row);
    struct block *direction = buffer_ok(&slots, err) ? direction_row(graph->directed, err) : NULL;
    bool ok = direction &&
              fill_missing(&edges->attributes[elements_position(edges, EDGE_DIRECTION)].column,
                           &slots, direction, err);
    release(direction);
    buffer_free(&slots);
    return ok;
}

/* Keeps a node attribute whose values are ids of nodes in step with those. */
struct following {
    const struct graph *graphs[2]; /* before and after */
    const struct stored_column *stored;
    const char *name;
    struct id_reader ids[2];
    struct row_reader values[2];
    struct row_patch patch;
    struct comparer comparer;
};

static bool find_node(struct following *job, int side, struct span id, uint64_t *slot,
                      struct error *err)
{
    bool has = false;
    if (job->ids[side].ids && !id_reader_find(&job->ids[side], id, slot, err))
        return false;
    if (!job->ids[side].ids && !id_read(id, slot))
        *slot = NO_ELEMENT;
    bool ok = *slot == NO_ELEMENT || graph_has(job->graphs[side], SCOPE_NODES, *slot, &has, err);
    *slot = has ? *slot : NO_ELEMENT;
    return ok;
}

static bool refuse(const struct following *job, uint64_t slot, const char *why, struct error *err)
{
    return error_set(err, EINVAL, "node %s: %s: %s",
                     id_excerpt(&job->graphs[1]->scopes[SCOPE_NODES], slot).text,
                     name_spell(job->name).text, why);
}

static bool follow_row(struct following *job, uint64_t slot, struct error *err)
{
    struct value now;
    struct value old;
    bool existed = false;
    if (!value_at(&job->values[1], slot, &now, err) ||
        (job->values[0].column && !graph_has(job->graphs[0], SCOPE_NODES, slot, &existed, err)) ||
        (existed && !value_at(&job->values[0], slot, &old, err)))
        return false;
    bool changed = existed ? !values_equal(&job->comparer, old, now) : !value_is_missing(now);
    if (value_is_missing(now) && !(changed && job->stored->is_nesting))
        return true;
    uint64_t node = NO_ELEMENT;
    if (!value_is_missing(now) &&
        !find_node(job, changed, value_text(now, &job->comparer.scratch), &node, err))
        return false;
    const struct layout *layout = layout_of(job->graphs[1]);
    if (changed && job->stored->is_nesting &&
        (node == NO_ELEMENT ? NOT_NESTED : node) != layout_enclosing(layout, SCOPE_NODES, slot))
        return refuse(job, slot, "this shows how the file nests its nodes, which stays as it is",
                      err);
    if (changed && !value_is_missing(now) && node == NO_ELEMENT)
        return refuse(job, slot, "there is no node with this id", err);
    bool stays = true;
    if (changed || node == NO_ELEMENT || !graph_has(job->graphs[1], SCOPE_NODES, node, &stays, err))
        return changed || node == NO_ELEMENT;
    if (!stays)
        return refuse(job, slot, "this names a node that would be gone; remove both together", err);
    struct cell id;
    return !job->ids[1].ids || !type_equal(now.block->type, IDS_TYPE) ||
           (id_reader_get(&job->ids[1], node, &id, err) &&
            id_patch_set(&job->patch, slot, id, err));
}

static bool follow_nodes(const struct graph *before, struct graph *graph,
                         const struct stored_column *stored, struct error *err)
{
    const struct elements *old = &before->scopes[SCOPE_NODES];
    const struct elements *nodes = &graph->scopes[SCOPE_NODES];
    struct attribute *heir = heir_of(graph, SCOPE_NODES, stored);
    const struct attribute *was = heir_of(before, SCOPE_NODES, stored);
    if (!heir || !was ||
        (was->column == heir->column && old->present == nodes->present && old->ids == nodes->ids))
        return true;
    struct following job = {{before, graph},
                            stored,
                            heir->name,
                            {{.ids = old->ids}, {.ids = nodes->ids}},
                            {{.column = was->column}, {.column = heir->column}},
                            .patch.old.column = heir->column,
                            .comparer.tolerance = EXACTLY};
    struct row_reader present = {.column = nodes->present};
    bool ok = true;
    for (uint64_t slot = 0; ok && slot < nodes->slots; slot++)
        ok = row_reader_at(&present, slot, err) &&
             (!present.block->data[row_of(slot)] || follow_row(&job, slot, err));
    ok = ok && buffer_ok(&job.comparer.scratch, err);
    row_reader_free(&present);
    for (int side = 0; side < 2; side++) {
        id_reader_free(&job.ids[side]);
        row_reader_free(&job.values[side]);
    }
    buffer_free(&job.comparer.scratch);
    return row_patch_finish(&job.patch, ok, &heir->column, err);
}

struct graph *text_complete(const struct graph *before, const struct graph *after,
                            struct error *err)
{
    const struct layout *layout = layout_of(after);
    if (!layout)
        return retain(after);
    struct graph *graph = graph_copy(after, err);
    bool ok = graph && fill_defaults(before, graph, SCOPE_NODES, err) &&
              fill_defaults(before, graph, SCOPE_EDGES, err) &&
              fill_directions(before, graph, err) && text_keep_edge_keys_apart(before, graph, err);
    const struct stored_scope *nodes = &layout->scopes[SCOPE_NODES];
    for (int32_t i = FIRST_ATTRIBUTE; ok && i < stored_column_count(nodes); i++)
        ok = !stored_column_at(nodes, i)->names_nodes ||
             follow_nodes(before, graph, stored_column_at(nodes, i), err);
    release(ok ? NULL : graph);
    return ok ? graph : NULL;
}
