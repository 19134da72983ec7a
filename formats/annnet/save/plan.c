/* Starts a plan: finds the nodes and edges that were added, removed or renamed. */
#include "formats/annnet/save/plan.h"

#include "formats/annnet/graph/attribute_names.h"
#include "formats/annnet/graph/rules.h"
#include "model/base/number.h"
#include "model/base/search.h"
#include "model/edit/changes.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#define EVERYTHING_NEW (CHANGE_NEW | CHANGE_SLICES | CHANGE_SHAPE | CHANGES_OF_COLUMN)

struct span an_plan_id(struct plan *plan, enum scope scope, uint64_t slot)
{
    struct span id = span_of("");
    if (scope == SCOPE_GRAPH)
        dictionary_label(plan->slices, (int32_t)slot, &id);
    else if (plan->after->scopes[scope].ids)
        id = an_text(&plan->ids[scope], slot);
    else
        id = (struct span){plan->number,
                           (size_t)(number_print_u64(plan->number, slot) - plan->number)};
    return id;
}

bool an_refuse(struct plan *plan, enum scope scope, uint64_t slot, struct error *err,
               const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    error_set_list(err, EINVAL, format, arguments);
    va_end(arguments);
    struct span id = an_plan_id(plan, scope, slot);
    return error_set(err, EINVAL, "%s %s: %s", scope_noun(scope), QUOTE(id.data, id.size),
                     err->message);
}

static void mark_listed(struct plan *plan, enum scope scope, const struct buffer *slots,
                        unsigned changes)
{
    for (size_t i = 0; i < slot_list_count(slots); i++)
        an_mark(plan, scope, slot_list_at(slots, i), changes);
}

/* Columns that cannot be compared differ wherever one of them has a value. */
static bool mark_values(struct plan *plan, enum scope scope, const struct column *column,
                        unsigned change, struct error *err)
{
    struct row_reader reader = {.column = column};
    bool ok = true;
    for (uint64_t slot = 0; ok && column && slot < plan->store->slots[scope]; slot++) {
        struct cell cell;
        ok = an_read_cell(&reader, slot, &cell, err);
        if (!cell.missing && an_stays(plan, scope, slot))
            an_mark(plan, scope, slot, change);
    }
    row_reader_free(&reader);
    return ok;
}

bool an_mark_changed(struct plan *plan, enum scope scope, const struct column *before,
                     const struct column *after, unsigned change, struct error *err)
{
    if (before == after || plan->store->slots[scope] == 0)
        return true;
    if (!before || !after || !type_equal(before->type, after->type))
        return mark_values(plan, scope, before, change, err) &&
               mark_values(plan, scope, after, change, err);
    struct buffer slots = {0};
    bool ok = changes_of_values(&plan->before->scopes[scope], before, &plan->after->scopes[scope],
                                after, &slots, err) &&
              buffer_ok(&slots, err);
    mark_listed(plan, scope, &slots, change);
    buffer_free(&slots);
    return ok;
}

bool an_mark_attribute(struct plan *plan, enum scope scope, const char *name, unsigned change,
                       struct error *err)
{
    return an_mark_changed(plan, scope, graph_attribute(plan->before, scope, name),
                           graph_attribute(plan->after, scope, name), change, err);
}

static bool mark_turnover(struct plan *plan, enum scope scope, struct error *err)
{
    const struct elements *before = &plan->before->scopes[scope];
    const struct elements *after = &plan->after->scopes[scope];
    plan->slots[scope] = after->slots > before->slots ? after->slots : before->slots;
    plan->changes[scope] = calloc(plan->slots[scope] + 1, sizeof *plan->changes[scope]);
    if (!plan->changes[scope])
        return error_memory(err);
    struct turnover turnover = {0};
    bool ok = changes_of_elements(before, after, &turnover, err);
    mark_listed(plan, scope, &turnover.removed, CHANGE_GONE);
    mark_listed(plan, scope, &turnover.added, EVERYTHING_NEW);
    turnover_free(&turnover);
    /* An edge is never renamed: with another id it is another edge. */
    unsigned change = scope == SCOPE_NODES ? CHANGE_ID : CHANGE_GONE | EVERYTHING_NEW;
    return ok && an_mark_changed(plan, scope, before->ids, after->ids, change, err);
}

/* The entity of a removed edge goes with it. */
static bool mark_edge_entities(struct plan *plan, struct error *err)
{
    struct store *store = plan->store;
    if (!(plan->any[SCOPE_EDGES] & CHANGE_GONE))
        return true;
    const struct cells *ids = an_table_cells(store, store->edges, "edge_id", TEXT_TYPE, err);
    for (uint64_t slot = 0; ids && slot < ids->rows; slot++) {
        uint32_t entity = plan->changes[SCOPE_EDGES][slot] & CHANGE_GONE
                              ? an_slot_of(store, SCOPE_NODES, an_text(ids, slot))
                              : NO_SLOT;
        if (entity != NO_SLOT && !an_listed(store, SCOPE_NODES, entity))
            an_mark(plan, SCOPE_NODES, entity, CHANGE_GONE);
    }
    return ids;
}

static bool names_an_edge_entity(const struct plan *plan, struct span id)
{
    uint32_t entity = an_slot_of(plan->store, SCOPE_NODES, id);
    return entity != NO_SLOT && !an_listed(plan->store, SCOPE_NODES, entity) &&
           !(plan->changes[SCOPE_NODES][entity] & CHANGE_GONE);
}

static bool collect_new_ids(struct plan *plan, enum scope scope, struct error *err)
{
    if (!(plan->any[scope] & (CHANGE_NEW | CHANGE_ID)))
        return true;
    if (!(plan->new_ids[scope] = dictionary_new(err)))
        return false;
    for (uint64_t slot = 0; slot < plan->slots[scope]; slot++) {
        if (!(plan->changes[scope][slot] & (CHANGE_NEW | CHANGE_ID)))
            continue;
        struct span id = an_plan_id(plan, scope, slot);
        bool hidden = slot < plan->store->slots[scope] && !an_listed(plan->store, scope, slot) &&
                      !(plan->changes[scope][slot] & CHANGE_GONE);
        if (hidden || names_an_edge_entity(plan, id))
            return an_refuse(plan, scope, slot, err, "an edge entity has this id; use another");
        if (!an_rules.allow_text(TEXT_TYPE, id, err) ||
            !dictionary_add(plan->new_ids[scope], (int32_t)slot, id, err))
            return false;
    }
    return true;
}

static bool check_types(const struct plan *plan, enum scope scope, struct error *err)
{
    const struct elements *elements = &plan->after->scopes[scope];
    for (size_t i = 0; i < elements->attribute_count; i++) {
        const struct attribute *attribute = &elements->attributes[i];
        const struct column *old = graph_attribute(plan->before, scope, attribute->name);
        if (!old && scope != SCOPE_GRAPH && strcmp(attribute->name, LAYERS_COLUMN) == 0)
            return error_set(err, EINVAL,
                             "this store has no layers; declare their aspects with annnet first");
        if ((!old || an_is_structural(scope, attribute->name)) &&
            !an_rules.allow_attribute(scope, attribute->name, attribute->column->type, err))
            return false;
    }
    if (scope != SCOPE_GRAPH && plan->store->aspects > 0 && plan->store->slots[SCOPE_NODES] > 0 &&
        !elements_attribute(elements, LAYERS_COLUMN))
        return error_set(err, EINVAL,
                         "a graph with layers needs " LAYERS_COLUMN "; edit it instead");
    return true;
}

bool an_plan_begin(struct plan *plan, struct store *store, const struct graph *before,
                   const struct graph *after, struct error *err)
{
    *plan = (struct plan){.store = store, .before = before, .after = after};
    for (size_t i = 0; i < TABLE_COUNT; i++)
        plan->rows[i] = -1;
    for (enum scope scope = 0; scope < SCOPE_COUNT; scope++)
        if (!check_types(plan, scope, err))
            return false;
    if (!mark_turnover(plan, SCOPE_NODES, err) || !mark_turnover(plan, SCOPE_EDGES, err) ||
        !mark_edge_entities(plan, err))
        return false;
    for (enum scope scope = 0; scope < SCOPE_GRAPH; scope++)
        if (!an_cells_load(&plan->ids[scope], after->scopes[scope].ids, err) ||
            !collect_new_ids(plan, scope, err))
            return false;
    return true;
}

void an_plan_free(struct plan *plan)
{
    for (enum scope scope = 0; scope < SCOPE_GRAPH; scope++) {
        an_cells_free(&plan->ids[scope]);
        release(plan->new_ids[scope]);
        buffer_free(&plan->memberships[scope]);
        buffer_free(&plan->numbering[scope].removed);
    }
    for (enum scope scope = 0; scope < SCOPE_COUNT; scope++)
        free(plan->changes[scope]);
    struct row_reader *readers[] = {&plan->endpoints, &plan->old_endpoints, &plan->weight,
                                    &plan->directed,  &plan->edge_layers,   &plan->coefficients};
    for (size_t i = 0; i < COUNT_OF(readers); i++)
        row_reader_free(readers[i]);
    release(plan->slices);
    release(plan->layers);
    buffer_free(&plan->placements);
    buffer_free(&plan->edge.terms);
    buffer_free(&plan->scratch);
}

static int by_value(const void *a, const void *b)
{
    return (*(const int64_t *)a > *(const int64_t *)b) -
           (*(const int64_t *)a < *(const int64_t *)b);
}

void an_numbering_finish(struct numbering *numbering, int64_t old_end)
{
    size_t count = numbering->removed.size / sizeof(int64_t);
    if (count > 1)
        qsort(numbering->removed.data, count, sizeof(int64_t), by_value);
    numbering->first_new = numbering->end = old_end - (int64_t)count;
}

int64_t an_renumber(const struct numbering *numbering, int64_t index)
{
    const int64_t *removed = (const int64_t *)(const void *)numbering->removed.data;
    size_t count = numbering->removed.size / sizeof *removed;
    size_t below = 0;
    SEARCH_PAST(below, count, i, removed[i] < index);
    return below < count && removed[below] == index ? -1 : index - (int64_t)below;
}
