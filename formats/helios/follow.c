#include "formats/helios/follow.h"

#include "formats/helios/capacity.h"
#include "formats/helios/positions.h"
#include "formats/helios/saved_view.h"
#include "model/diff/match.h"
#include "model/edit/structure.h"
#include "model/graph/rows.h"
#include "model/values/name.h"

#include <stdlib.h>

#define VISUALS_PREFIX "_helios_visuals_"

/* Graph attributes of helios-network's UMAP that hold the name of another attribute. */
static const struct {
    const char *name;
    enum scope scope;
} references[] = {
    {"umap_edge_weight_attr", SCOPE_EDGES},
    {"umap_embedding_attr", SCOPE_NODES},
    {"umap_node_mass_attr", SCOPE_NODES},
    {"umap_position_attr", SCOPE_NODES},
};

/* A graph attribute's text, for as long as the reader lasts. Empty if there is none. */
static bool read_text(struct row_reader *reader, const struct graph *graph, const char *name,
                      struct span *text, struct error *err)
{
    *reader = (struct row_reader){.column = graph_attribute(graph, SCOPE_GRAPH, name)};
    *text = span_of("");
    if (!reader->column || !type_equal(reader->column->type, (struct type){KIND_STRING, 1}))
        return true;
    if (!row_reader_at(reader, 0, err))
        return false;
    struct cell cell = block_cell(reader->block, 0);
    if (!cell.missing)
        *text = (struct span){cell.data, cell.size};
    return true;
}

/* The same, but also empty if the change has set the attribute itself. */
static bool read_untouched(struct row_reader *reader, const struct helios_change *change,
                           const char *name, struct span *text, struct error *err)
{
    struct row_reader old_reader = {0};
    struct span old;
    bool ok = read_text(reader, change->after, name, text, err) &&
              read_text(&old_reader, change->before, name, &old, err);
    if (!ok || !span_equal(old, *text))
        *text = span_of("");
    row_reader_free(&old_reader);
    return ok;
}

/* Replaces the graph in `place` with a copy that has this text. */
static bool set_text(struct graph **place, const char *name, struct span text, struct error *err)
{
    struct column *column = column_filled((struct type){KIND_STRING, 1}, 1,
                                          (struct cell){text.data, text.size, false}, err);
    struct graph *copy = column ? graph_copy(*place, err) : NULL;
    if (copy)
        column->lineage = graph_attribute(copy, SCOPE_GRAPH, name)->lineage;
    bool ok = copy && graph_set_attribute(copy, SCOPE_GRAPH, name, column, err);
    release(column);
    release(ok ? *place : copy);
    if (ok)
        *place = copy;
    return ok;
}

static bool follow_reference(const struct helios_change *change, const char *name, enum scope scope,
                             struct graph **result, struct error *err)
{
    struct row_reader reader;
    struct span text;
    bool ok = read_untouched(&reader, change, name, &text, err);
    struct attribute_fate fate = helios_attribute_fate(change, scope, text);
    row_reader_free(&reader);
    if (fate.old && !fate.now)
        notice(change->notices, "graph/attrs/%s names %s/attrs/%s, which is gone; name another",
               name, scope_name(scope), name_spell(fate.old->name).text);
    return ok && (!fate_is_rename(fate) || set_text(result, name, span_of(fate.now->name), err));
}

/* Helios Web works these out anew from the view's mappers and selection. */
static void notice_edited_visuals(const struct helios_change *change, enum scope scope)
{
    const struct elements *before = &change->before->scopes[scope];
    for (size_t i = 0; i < before->attribute_count && !helios_change_moves(change, scope); i++) {
        const struct attribute *old = &before->attributes[i];
        const struct attribute *now = change->heirs[scope][i];
        if (now && now->column != old->column && now->column->lineage == old->column->lineage &&
            span_starts_with(span_of(now->name), VISUALS_PREFIX) &&
            strcmp(now->name, POSITION_ATTRIBUTE) != 0)
            notice(change->notices,
                   "Helios Web works out %s/attrs/%s from the saved view, so it may not show this "
                   "edit; put the values in another attribute, and map that",
                   scope_name(scope), name_spell(now->name).text);
    }
}

static bool follow_view(const struct helios_change *change, struct graph **result,
                        struct error *err)
{
    if (!graph_attribute(change->after, SCOPE_GRAPH, VIEW_ATTRIBUTE))
        return true;
    notice_edited_visuals(change, SCOPE_NODES);
    notice_edited_visuals(change, SCOPE_EDGES);
    bool unaffected = !helios_change_moves(change, SCOPE_NODES) &&
                      !helios_change_moves(change, SCOPE_EDGES) && !helios_change_redefines(change);
    if (!match_still_alike(graph_attribute(change->before, SCOPE_NODES, POSITION_ATTRIBUTE),
                           graph_attribute(change->after, SCOPE_NODES, POSITION_ATTRIBUTE),
                           &unaffected, err))
        return false;
    if (unaffected)
        return true;
    struct row_reader reader;
    struct span view;
    struct buffer now = {0};
    bool ok = read_untouched(&reader, change, VIEW_ATTRIBUTE, &view, err) &&
              (view.size == 0 || helios_view_follow(change, view, &now, err)) &&
              (span_equal(view, buffer_span(&now)) ||
               set_text(result, VIEW_ATTRIBUTE, buffer_span(&now), err));
    row_reader_free(&reader);
    buffer_free(&now);
    return ok;
}

static struct graph *follow(struct helios_change *change, struct error *err)
{
    struct graph *result = retain(change->after);
    if (change->after->scopes[SCOPE_GRAPH].attribute_count == 0)
        return result;
    bool ok = helios_change_find_heirs(change, err) && follow_view(change, &result, err);
    for (size_t i = 0; ok && i < COUNT_OF(references); i++)
        ok = follow_reference(change, references[i].name, references[i].scope, &result, err);
    helios_change_free(change);
    if (ok)
        return result;
    release(result);
    return NULL;
}

struct graph *helios_follow(const struct graph *before, const struct graph *after,
                            struct slot_moves moves, const struct notices *notices,
                            struct error *err)
{
    struct helios_change change = {
        .before = before, .after = after, .moves = moves, .notices = notices};
    return follow(&change, err);
}

/* For each slot, its element's number. The caller frees it. */
static uint32_t *number_elements(const struct elements *elements, struct error *err)
{
    char *present = rows_flatten(elements->present, 0, err);
    uint32_t *numbers = present ? bounded_calloc(elements->slots + 1, sizeof *numbers) : NULL;
    if (present && !numbers)
        error_memory(err);
    uint32_t next = 0;
    for (uint64_t slot = 0; numbers && slot < elements->slots; slot++)
        numbers[slot] = present[slot] ? next++ : SLOT_GONE;
    free(present);
    return numbers;
}

struct graph *helios_close_gaps(const struct graph *graph, const struct notices *notices,
                                struct error *err)
{
    if (!graph_attribute(graph, SCOPE_GRAPH, VIEW_ATTRIBUTE))
        return retain(graph);
    struct helios_change change = {
        .before = graph, .after = graph, .closes_gaps = true, .notices = notices};
    uint32_t *numbers[SCOPE_GRAPH] = {NULL};
    bool ok = true;
    for (enum scope scope = 0; ok && scope < SCOPE_GRAPH; scope++) {
        const struct elements *elements = &graph->scopes[scope];
        bool resized = scope == SCOPE_NODES && helios_capacity_for(scope, elements->count) !=
                                                   helios_capacity_for(scope, elements->slots);
        uint64_t next;
        ok = structure_next_id(elements, &next, err);
        if (ok && (resized || next > elements->count))
            ok = (change.moves.to[scope] = numbers[scope] = number_elements(elements, err));
    }
    struct graph *result = ok ? follow(&change, err) : NULL;
    free(numbers[SCOPE_NODES]);
    free(numbers[SCOPE_EDGES]);
    return result;
}
