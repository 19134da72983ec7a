/* Plans the changes to edges, and to the columns of the matrix. */
#include "formats/annnet/save/plan.h"

#include "formats/annnet/graph/attribute_names.h"
#include "formats/annnet/save/index_check.h"
#include "formats/annnet/store/json_member.h"

#include <errno.h>

#define REFUSE(...) an_refuse(plan, SCOPE_EDGES, slot, err, __VA_ARGS__)

static bool is_pair(struct cell ends)
{
    const uint64_t *pair = ends.data;
    return pair[0] < FIRST_HYPER_END && pair[1] < FIRST_HYPER_END;
}

static bool was_hyper(const struct plan *plan, uint64_t slot)
{
    return !(plan->changes[SCOPE_EDGES][slot] & CHANGE_NEW) &&
           an_row_of(plan->hyperedges, slot) < plan->hyperedges->rows;
}

/* A hyperedge from one node to one looks like a pair, and stays a hyperedge when rewired. */
/* By id, as a mount's slots are not those of the store that it saved. */
static bool was_hyper_before_conversion(struct plan *plan, uint64_t slot)
{
    const struct store *from = plan->store->converted_from;
    int32_t theirs;
    return from &&
           dictionary_code(from->ids[SCOPE_EDGES], an_plan_id(plan, SCOPE_EDGES, slot), &theirs) &&
           an_row_of(&from->tables[TABLE_HYPEREDGES], (uint64_t)theirs) <
               from->tables[TABLE_HYPEREDGES].rows;
}

static bool read_terms(struct plan *plan, uint64_t slot, struct error *err)
{
    struct edge *edge = &plan->edge;
    struct cell ends;
    if (!an_read_cell(&plan->endpoints, slot, &ends, err))
        return false;
    edge->terms.size = 0;
    for (size_t side = 0; side < 2; side++) {
        struct end_nodes nodes =
            end_nodes(plan->after->hyper_ends, ((const uint64_t *)ends.data)[side]);
        for (size_t i = 0; i < nodes.count; i++)
            an_edge_add_term(edge, (uint32_t)end_node(nodes, i), NO_LAYER, side);
    }
    edge->hyper = was_hyper(plan, slot);
    if (plan->changes[SCOPE_EDGES][slot] & CHANGE_ENDS) {
        struct cell old = NO_CELL;
        if (edge->hyper && !an_read_cell(&plan->old_endpoints, slot, &old, err))
            return false;
        edge->hyper = !is_pair(ends) || (!old.missing && is_pair(old)) ||
                      was_hyper_before_conversion(plan, slot);
    }
    return buffer_ok(&edge->terms, err);
}

static bool check_nodes(struct plan *plan, uint64_t slot, struct error *err)
{
    const struct edge *edge = &plan->edge;
    for (size_t i = 0; i < an_term_count(edge); i++) {
        uint32_t node = an_terms(edge)[i].node;
        bool known = node < plan->slots[SCOPE_NODES];
        if (known && (an_stays(plan, SCOPE_NODES, node) ||
                      (node < plan->store->slots[SCOPE_NODES] &&
                       !(plan->changes[SCOPE_NODES][node] & CHANGE_GONE))))
            continue;
        struct span id = known ? an_plan_id(plan, SCOPE_NODES, node) : span_of("");
        struct excerpt end = excerpt_of(id.data, id.size);
        return REFUSE("it ends at %s, which would be gone; remove this edge too", end.text);
    }
    bool complete = edge->hyper ? an_term_count(edge) > 0 && !an_terms(edge)[0].target
                                : an_term_count(edge) == 2;
    return complete || !(plan->changes[SCOPE_EDGES][slot] & CHANGE_ENDS) ||
           REFUSE("it lacks an end; give it a source and a target, or several members");
}

static bool read_layers(struct plan *plan, uint64_t slot, struct error *err)
{
    struct cell cell;
    if (!an_read_cell(&plan->edge_layers, slot, &cell, err))
        return false;
    struct edge *edge = &plan->edge;
    size_t count = json_span_count(an_cell_span(cell));
    if (!cell.missing && count != 1 && count != an_term_count(edge))
        return REFUSE("it has %zu ends; give " LAYERS_COLUMN
                      " a list of one layer, or one for each",
                      an_term_count(edge));
    struct span rest = json_span_inside(an_cell_span(cell));
    int32_t layer = NO_LAYER;
    for (size_t i = 0; i < an_term_count(edge); i++) {
        struct term *term = &an_terms(edge)[i];
        struct span item;
        if (json_span_next(&rest, NULL, &item) &&
            !an_plan_layer(plan, SCOPE_EDGES, slot, item, &layer, err))
            return false;
        term->layer = cell.missing && plan->store->split ? an_only_layer(plan, term->node) : layer;
    }
    return plan->store->split || !edge->hyper || an_edge_in_one_layer(edge) ||
           REFUSE("in this layout a hyperedge lies in one layer; give " LAYERS_COLUMN " only one");
}

static bool find_entities(struct plan *plan, uint64_t slot, struct error *err)
{
    bool moved = plan->changes[SCOPE_EDGES][slot] & CHANGES_OF_TERMS;
    for (size_t i = 0; i < an_term_count(&plan->edge); i++) {
        struct term *term = &an_terms(&plan->edge)[i];
        bool unplaced = term->layer == NO_LAYER && plan->store->split;
        if (unplaced ||
            (moved && term->layer != NO_LAYER && !an_is_in_layer(plan, term->node, term->layer))) {
            struct span id = an_plan_id(plan, SCOPE_NODES, term->node);
            struct excerpt end = excerpt_of(id.data, id.size);
            return REFUSE("its end %s would %s; give its " LAYERS_COLUMN
                          " a layer of that node, in the same row of edges/table.tsv",
                          end.text, unplaced ? "be in several layers" : "not be in its layer");
        }
        term->entity = an_entity_of(plan, term->node, term->layer);
    }
    return true;
}

static bool read_coefficients(struct plan *plan, uint64_t slot, struct error *err)
{
    struct cell cell;
    if (!an_read_cell(&plan->coefficients, slot, &cell, err))
        return false;
    struct edge *edge = &plan->edge;
    edge->weighed = !cell.missing;
    struct span rest = json_span_inside(an_cell_span(cell));
    bool fits = cell.missing || json_span_count(an_cell_span(cell)) == an_term_count(edge);
    struct span item;
    for (size_t i = 0; fits && json_span_next(&rest, NULL, &item); i++)
        fits = json_span_real(item, &an_terms(edge)[i].coefficient);
    return fits || REFUSE("it has %zu ends; give " COEFFICIENTS_COLUMN
                          " a list with a number for each, or \\N",
                          an_term_count(edge));
}

static bool read_values(struct plan *plan, uint64_t slot, struct error *err)
{
    struct edge *edge = &plan->edge;
    struct cell *weight = &plan->declared_weight;
    struct cell *direction = &plan->declared_direction;
    if (!an_read_cell(&plan->weight, slot, weight, err) ||
        !an_read_cell(&plan->directed, slot, direction, err))
        return false;
    edge->weight = 1;
    if (!weight->missing && weight->size == sizeof(float))
        edge->weight = an_widen(*(const float *)weight->data);
    else if (!weight->missing)
        edge->weight = *(const double *)weight->data;
    edge->directed = edge->hyper          ? an_edge_has_target(edge)
                     : direction->missing ? plan->after->directed
                                          : *(const char *)direction->data != 0;
    return true;
}

bool an_plan_edge(struct plan *plan, uint64_t slot, struct error *err)
{
    return read_terms(plan, slot, err) && check_nodes(plan, slot, err) &&
           (plan->store->aspects == 0 || read_layers(plan, slot, err)) &&
           find_entities(plan, slot, err) && read_coefficients(plan, slot, err) &&
           read_values(plan, slot, err);
}

/* Marks the edges at a node that was renamed, moved or removed. */
static bool mark_neighbours(struct plan *plan, struct error *err)
{
    unsigned changes = CHANGE_GONE | CHANGE_ID | (plan->store->aspects > 0 ? CHANGE_LAYERS : 0);
    if (!(plan->any[SCOPE_NODES] & changes))
        return true;
    for (uint64_t slot = 0; slot < plan->store->slots[SCOPE_EDGES]; slot++) {
        if (!an_stays(plan, SCOPE_EDGES, slot))
            continue;
        if (!read_terms(plan, slot, err))
            return false;
        for (size_t i = 0; i < an_term_count(&plan->edge); i++) {
            struct term term = an_terms(&plan->edge)[i];
            unsigned found = term.node < plan->slots[SCOPE_NODES]
                                 ? plan->changes[SCOPE_NODES][term.node] & changes
                                 : 0;
            if (found)
                an_mark(plan, SCOPE_EDGES, slot, CHANGE_END_IDS);
        }
    }
    return true;
}

/* Marks every edge whose cell is missing, or else every edge whose cell is not. */
static bool mark_where(struct plan *plan, struct row_reader *reader, bool missing, unsigned change,
                       struct error *err)
{
    for (uint64_t slot = 0; slot < plan->store->slots[SCOPE_EDGES]; slot++) {
        struct cell cell;
        if (!an_read_cell(reader, slot, &cell, err))
            return false;
        if (cell.missing == missing && an_stays(plan, SCOPE_EDGES, slot))
            an_mark(plan, SCOPE_EDGES, slot, change);
    }
    return true;
}

static bool mark_edges(struct plan *plan, struct error *err)
{
    const struct graph *before = plan->before;
    const struct graph *after = plan->after;
    enum scope edges = SCOPE_EDGES;
    return an_mark_changed(plan, edges, before->endpoints, after->endpoints, CHANGE_ENDS, err) &&
           an_mark_attribute(plan, edges, WEIGHT_COLUMN, CHANGE_WEIGHT, err) &&
           an_mark_attribute(plan, edges, DIRECTED_COLUMN, CHANGE_DIRECTION, err) &&
           an_mark_attribute(plan, edges, LAYERS_COLUMN, CHANGE_LAYERS, err) &&
           an_mark_attribute(plan, edges, COEFFICIENTS_COLUMN, CHANGE_COEFFICIENTS, err) &&
           (before->directed == after->directed ||
            mark_where(plan, &plan->directed, true, CHANGE_DIRECTION, err)) &&
           mark_neighbours(plan, err);
}

static bool check_coefficients(struct plan *plan, uint64_t slot, struct error *err)
{
    const struct edge *edge = &plan->edge;
    struct buffer *column = &plan->scratch;
    column->size = 0;
    for (size_t i = 0; edge->weighed && i < an_term_count(edge); i++) {
        struct column_entry entry = {an_terms(edge)[i].entity, an_terms(edge)[i].coefficient};
        buffer_add(column, &entry, sizeof entry);
    }
    an_column_sort(column);
    const struct column_entry *entries = an_entries(column);
    for (size_t i = 1; i < an_entry_count(column); i++)
        if (entries[i].entity == entries[i - 1].entity && entries[i].value != entries[i - 1].value)
            return REFUSE("annnet keeps one coefficient for a node at both ends; make them equal");
    return buffer_ok(column, err);
}

/* With layers, a node may be on one side of a hyperedge once for each. */
static bool check_members(struct plan *plan, uint64_t slot, struct error *err)
{
    const struct edge *edge = &plan->edge;
    if (!plan->store->split || !edge->hyper ||
        !(plan->changes[SCOPE_EDGES][slot] & (CHANGE_ENDS | CHANGE_LAYERS)))
        return true;
    struct buffer *column = &plan->scratch;
    column->size = 0;
    for (size_t i = 0; i < an_term_count(edge); i++) {
        struct column_entry entry = {an_terms(edge)[i].entity, an_terms(edge)[i].target};
        buffer_add(column, &entry, sizeof entry);
    }
    an_column_sort(column);
    const struct column_entry *entries = an_entries(column);
    for (size_t i = 1; i < an_entry_count(column); i++)
        if (entries[i].entity == entries[i - 1].entity && entries[i].value == entries[i - 1].value)
            return REFUSE("a node is twice on one side, in one layer; list it once, or give each "
                          "its own layer in " LAYERS_COLUMN);
    return buffer_ok(column, err);
}

/* `old` is opened when it is first needed. */
static bool check_nothing_hidden(struct plan *plan, uint64_t slot, struct edge_reader *old,
                                 struct error *err)
{
    unsigned changes = plan->changes[SCOPE_EDGES][slot];
    if (!an_coefficients_in_matrix(plan->store) || changes & CHANGE_NEW || !plan->edge.weighed ||
        !(changes & (CHANGE_ENDS | CHANGE_LAYERS | CHANGE_COEFFICIENTS)))
        return true;
    if ((!old->store && !an_edge_reader_open(old, plan->store, true, err)) ||
        !an_edge_read(old, slot, err))
        return false;
    return !old->strays ||
           REFUSE("it has a coefficient at a node that it does not join, which this "
                  "would lose; write \\N to its " COEFFICIENTS_COLUMN " to drop all");
}

static bool check_direction(struct plan *plan, uint64_t slot, struct error *err)
{
    unsigned changes = plan->changes[SCOPE_EDGES][slot];
    struct cell declared = plan->declared_direction;
    return !plan->edge.hyper || declared.missing || changes & CHANGE_ENDS ||
           !(changes & CHANGE_DIRECTION) ||
           (*(const char *)declared.data != 0) == plan->edge.directed ||
           REFUSE(
               "a hyperedge is directed exactly when it has targets; edit its line of edges/list");
}

static bool check_edges(struct plan *plan, struct error *err)
{
    struct edge_reader old = {0};
    bool ok = true;
    bool weighed = false;
    for (uint64_t slot = 0; ok && slot < plan->slots[SCOPE_EDGES]; slot++) {
        unsigned changes = plan->changes[SCOPE_EDGES][slot];
        if (!(changes & (CHANGES_OF_COLUMN | CHANGE_END_IDS)))
            continue;
        ok = an_plan_edge(plan, slot, err) && check_direction(plan, slot, err) &&
             check_members(plan, slot, err) && check_coefficients(plan, slot, err) &&
             check_nothing_hidden(plan, slot, &old, err);
        weighed = weighed || plan->edge.weighed;
        if (changes & CHANGE_ENDS && plan->edge.hyper)
            an_mark(plan, SCOPE_EDGES, slot, CHANGE_DIRECTION);
        if (plan->edge.hyper != was_hyper(plan, slot))
            an_mark(plan, SCOPE_EDGES, slot, CHANGE_SHAPE | CHANGE_DIRECTION);
    }
    an_edge_reader_close(&old);
    /* Once layout C has a table of coefficients, annnet looks for none in the matrix. */
    if (ok && weighed && plan->store->layout == LAYOUT_C && an_coefficients_in_matrix(plan->store))
        return mark_where(plan, &plan->coefficients, false, CHANGE_COEFFICIENTS, err);
    return ok;
}

static bool number_columns(struct plan *plan, struct error *err)
{
    struct store *store = plan->store;
    const struct cells *indexes =
        an_table_cells(store, store->edges, an_column_index_name(store), INTEGER_TYPE, err);
    if (!indexes)
        return false;
    struct numbering *numbering = &plan->numbering[SCOPE_EDGES];
    int64_t end = 0;
    int64_t added = 0;
    for (uint64_t slot = 0; slot < plan->slots[SCOPE_EDGES]; slot++) {
        int64_t index = an_integer(indexes, slot, -1);
        end = index < end ? end : index + 1;
        added += (plan->changes[SCOPE_EDGES][slot] & CHANGE_NEW) != 0;
        if (plan->changes[SCOPE_EDGES][slot] & CHANGE_GONE)
            buffer_add(&numbering->removed, &index, sizeof index);
    }
    an_numbering_finish(numbering, end);
    numbering->end += added;
    if (numbering->removed.size > 0)
        plan->any[SCOPE_EDGES] |= CHANGE_NUMBERING;
    return buffer_ok(&numbering->removed, err);
}

static bool check_structure_editable(const struct plan *plan, struct error *err)
{
    unsigned changes = plan->any[SCOPE_NODES] | plan->any[SCOPE_EDGES];
    if (!(changes & (CHANGE_GONE | CHANGE_ID | CHANGES_OF_COLUMN)))
        return true;
    /* Its tables have no place for the layer of an end, and its entities need one. */
    if (plan->store->layout == LAYOUT_B && plan->store->aspects > 0)
        return error_set(err, EINVAL,
                         "annnet 0.2 stores layers ambiguously, so the structure of this store "
                         "cannot be edited safely; edit only its attributes and slices");
    return an_indexes_verify(plan->store, err);
}

bool an_plan_edges(struct plan *plan, struct error *err)
{
    const struct graph *after = plan->after;
    plan->endpoints.column = after->endpoints;
    plan->old_endpoints.column = plan->before->endpoints;
    plan->weight.column = graph_attribute(after, SCOPE_EDGES, WEIGHT_COLUMN);
    plan->directed.column = graph_attribute(after, SCOPE_EDGES, DIRECTED_COLUMN);
    plan->edge_layers.column = graph_attribute(after, SCOPE_EDGES, LAYERS_COLUMN);
    plan->coefficients.column = graph_attribute(after, SCOPE_EDGES, COEFFICIENTS_COLUMN);
    return (plan->hyperedges = an_table_get(plan->store, TABLE_HYPEREDGES, err)) &&
           mark_edges(plan, err) && check_structure_editable(plan, err) && check_edges(plan, err) &&
           number_columns(plan, err);
}
