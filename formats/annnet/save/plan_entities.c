/* Plans the changes to the layers of nodes, and to the rows of the matrix. */
#include "formats/annnet/save/plan.h"

#include "formats/annnet/graph/attribute_names.h"
#include "formats/annnet/store/json_member.h"
#include "formats/annnet/store/layers.h"
#include "model/base/search.h"

#include <stdlib.h>

struct placements an_placements_of(const struct plan *plan, uint32_t node)
{
    struct placement *all = (struct placement *)(void *)plan->placements.data;
    size_t count = plan->placements.size / sizeof *all;
    size_t first = 0;
    SEARCH_PAST(first, count, i, all[i].node < node);
    size_t end = first;
    while (end < count && all[end].node == node)
        end++;
    return count > 0 ? (struct placements){all + first, all + end} : (struct placements){0};
}

static const struct placement *placement_of(const struct plan *plan, uint32_t node, int32_t layer)
{
    for (struct placements all = an_placements_of(plan, node); all.at != all.end; all.at++)
        if (all.at->layer == layer)
            return all.at;
    return NULL;
}

static bool is_placed_anew(const struct plan *plan, uint32_t node)
{
    return plan->changes[SCOPE_NODES][node] & CHANGE_LAYERS;
}

static bool was_in_layer(const struct plan *plan, uint32_t node, int32_t layer)
{
    if (plan->changes[SCOPE_NODES][node] & CHANGE_NEW)
        return false;
    for (struct row_range rows = an_rows_of(plan->presence, node); rows.at < rows.end; rows.at++)
        if (an_layer_at(plan->store, plan->presence_layers, *rows.at) == layer)
            return true;
    return false;
}

bool an_is_in_layer(const struct plan *plan, uint32_t node, int32_t layer)
{
    if (is_placed_anew(plan, node))
        return placement_of(plan, node, layer);
    return was_in_layer(plan, node, layer);
}

bool an_leaves_layer(const struct plan *plan, uint32_t node, int32_t layer)
{
    return plan->presence && node != NO_SLOT && is_placed_anew(plan, node) &&
           was_in_layer(plan, node, layer) && !placement_of(plan, node, layer);
}

int32_t an_only_layer(const struct plan *plan, uint32_t node)
{
    if (is_placed_anew(plan, node)) {
        struct placements all = an_placements_of(plan, node);
        return all.at != all.end && all.at + 1 == all.end ? all.at->layer : NO_LAYER;
    }
    struct row_range rows = an_rows_of(plan->presence, node);
    return rows.end - rows.at == 1 ? an_layer_at(plan->store, plan->presence_layers, *rows.at)
                                   : NO_LAYER;
}

int64_t an_entity_of(const struct plan *plan, uint32_t node, int32_t layer)
{
    if (is_placed_anew(plan, node)) {
        const struct placement *added =
            placement_of(plan, node, plan->store->split ? layer : NO_LAYER);
        if (added && added->added)
            return added->entity;
    }
    int64_t old =
        an_integer(plan->entities.indexes, an_entity_find(&plan->entities, node, layer), -1);
    return old < 0 ? -1 : an_renumber(&plan->numbering[SCOPE_NODES], old);
}

bool an_plan_layer(struct plan *plan, enum scope scope, uint64_t slot, struct span list,
                   int32_t *layer, struct error *err)
{
    plan->scratch.size = 0;
    size_t strings = an_layer_spell(list, &plan->scratch);
    if (!buffer_ok(&plan->scratch, err))
        return false;
    if (json_span_is(list, '[') &&
        dictionary_code(plan->layers, buffer_span(&plan->scratch), layer))
        return true;
    size_t items = json_span_count(list);
    if (!json_span_is(list, '[') || items != strings || items != plan->store->aspects)
        return an_refuse(plan, scope, slot, err,
                         "%s is no layer; write " LAYERS_COLUMN
                         " as a list of layers, each a list of %zu strings",
                         QUOTE(list.data, list.size), plan->store->aspects);
    return dictionary_intern(plan->layers, buffer_span(&plan->scratch), layer, err);
}

static void place(struct plan *plan, uint32_t node, int32_t layer, bool added)
{
    struct placement placement = {node, layer, added, -1};
    buffer_add(&plan->placements, &placement, sizeof placement);
}

/* Where annnet puts a node that is given no layer. */
static bool place_by_default(struct plan *plan, uint32_t node, struct error *err)
{
    plan->scratch.size = 0;
    for (size_t i = 0; i < plan->store->aspects; i++)
        buffer_add_text(&plan->scratch, i > 0 ? ",\"_\"" : "[\"_\"");
    buffer_add_char(&plan->scratch, ']');
    int32_t layer;
    if (!buffer_ok(&plan->scratch, err) ||
        !dictionary_intern(plan->layers, buffer_span(&plan->scratch), &layer, err))
        return false;
    place(plan, node, layer, !was_in_layer(plan, node, layer));
    return true;
}

static bool place_node(struct plan *plan, uint32_t node, struct cell layers, struct error *err)
{
    struct span list = an_cell_span(layers);
    if (!layers.missing && !json_span_is(list, '['))
        return an_refuse(plan, SCOPE_NODES, node, err, "%s is no list; write a list of layers",
                         QUOTE(list.data, list.size));
    if (!plan->store->split && plan->changes[SCOPE_NODES][node] & CHANGE_NEW)
        place(plan, node, NO_LAYER, true); /* its one entity */
    struct span rest = json_span_inside(list);
    if (rest.size == 0 && plan->store->split)
        return place_by_default(plan, node, err);
    for (struct span item; json_span_next(&rest, NULL, &item);) {
        int32_t layer = NO_LAYER;
        if (!an_plan_layer(plan, SCOPE_NODES, node, item, &layer, err))
            return false;
        if (!placement_of(plan, node, layer))
            place(plan, node, layer, !was_in_layer(plan, node, layer));
    }
    return true;
}

static bool place_nodes(struct plan *plan, struct error *err)
{
    struct row_reader reader = {.column = graph_attribute(plan->after, SCOPE_NODES, LAYERS_COLUMN)};
    bool ok = an_mark_attribute(plan, SCOPE_NODES, LAYERS_COLUMN, CHANGE_LAYERS, err);
    for (uint32_t node = 0; ok && node < plan->slots[SCOPE_NODES]; node++) {
        struct cell layers;
        if (is_placed_anew(plan, node))
            ok = an_read_cell(&reader, node, &layers, err) && place_node(plan, node, layers, err);
    }
    row_reader_free(&reader);
    return ok && buffer_ok(&plan->placements, err);
}

static bool number_entities(struct plan *plan, struct error *err)
{
    const struct entity_finder *old = &plan->entities;
    struct numbering *numbering = &plan->numbering[SCOPE_NODES];
    int64_t end = 0;
    for (uint64_t row = 0; row < old->table->rows; row++) {
        uint32_t node = old->table->slots[row];
        int64_t index = an_integer(old->indexes, row, 0);
        end = index < end ? end : index + 1;
        if (plan->changes[SCOPE_NODES][node] & CHANGE_GONE ||
            (old->layers &&
             an_leaves_layer(plan, node, an_layer_at(plan->store, old->layers, row))))
            buffer_add(&numbering->removed, &index, sizeof index);
        else
            plan->node_entities += an_listed(plan->store, SCOPE_NODES, node);
    }
    an_numbering_finish(numbering, end);
    struct placement *all = (struct placement *)(void *)plan->placements.data;
    for (size_t i = 0; i < plan->placements.size / sizeof *all; i++)
        if (all[i].added && (plan->store->split || all[i].layer == NO_LAYER))
            all[i].entity = numbering->end++;
    plan->node_entities += numbering->end - numbering->first_new;
    if (numbering->removed.size > 0)
        plan->any[SCOPE_NODES] |= CHANGE_NUMBERING;
    return buffer_ok(&numbering->removed, err);
}

bool an_plan_entities(struct plan *plan, struct error *err)
{
    struct store *store = plan->store;
    enum table_name presence = an_layer_authority(store);
    if (store->aspects > 0 &&
        (!(plan->presence = an_table_get(store, presence, err)) ||
         !(plan->presence_layers = an_layer_cells(store, presence, "layer", err))))
        return false;
    return (plan->layers = dictionary_copy(store->layers, err)) &&
           an_entities_open(&plan->entities, store, err) && place_nodes(plan, err) &&
           number_entities(plan, err);
}
