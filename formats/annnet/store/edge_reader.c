#include "formats/annnet/store/edge_reader.h"

#include "formats/annnet/store/json_member.h"
#include "formats/annnet/store/layers.h"
#include "model/base/search.h"

#include <stdlib.h>

bool an_entities_open(struct entity_finder *finder, struct store *store, struct error *err)
{
    *finder = (struct entity_finder){.store = store};
    return (finder->table = an_table_get(store, store->entities, err)) &&
           (finder->indexes = an_table_cells(store, store->entities, "idx", INTEGER_TYPE, err)) &&
           (!store->split ||
            (finder->layers = an_layer_cells(store, store->entities, "layer", err)));
}

uint32_t an_entity_find(const struct entity_finder *finder, uint32_t node, int32_t layer)
{
    if (node >= finder->store->slots[SCOPE_NODES])
        return NO_SLOT;
    for (struct row_range rows = an_rows_of(finder->table, node); rows.at < rows.end; rows.at++)
        if (!finder->layers || layer == NO_LAYER ||
            an_layer_at(finder->store, finder->layers, *rows.at) == layer)
            return *rows.at;
    return NO_SLOT;
}

bool an_coefficients_in_matrix(const struct store *store)
{
    return store->has_matrix && !store->tables[TABLE_COEFFICIENTS].parquet;
}

static bool open_ends(struct edge_reader *in, struct error *err)
{
    struct store *store = in->store;
    if (!(in->ends = an_table_get(store, store->ends, err)) ||
        !(in->end_ids[0] = an_table_cells(store, store->ends, "source", TEXT_TYPE, err)) ||
        !(in->end_ids[1] = an_table_cells(store, store->ends, "target", TEXT_TYPE, err)))
        return false;
    if (store->aspects == 0)
        return true;
    enum table_name name = store->split ? store->ends : TABLE_EDGE_LAYERS;
    return (in->edge_layers = an_table_get(store, name, err)) &&
           (in->end_layers[0] =
                an_layer_cells(store, name, store->split ? "source_layer" : "layer_1", err)) &&
           (in->end_layers[1] =
                an_layer_cells(store, name, store->split ? "target_layer" : "layer_2", err));
}

static bool open_hyperedges(struct edge_reader *in, struct error *err)
{
    struct store *store = in->store;
    enum table_name name = TABLE_HYPEREDGES;
    return (in->hyperedges = an_table_get(store, name, err)) &&
           (in->hyper_directed = an_table_cells(store, name, "directed", FLAG_TYPE, err)) &&
           (in->members = an_table_cells(store, name, "members", JSON_TYPE, err)) &&
           (in->sides[0] = an_table_cells(store, name, "head", JSON_TYPE, err)) &&
           (in->sides[1] = an_table_cells(store, name, "tail", JSON_TYPE, err));
}

static bool open_listed(struct edge_reader *in, struct error *err)
{
    struct store *store = in->store;
    enum table_name name = TABLE_COEFFICIENTS;
    return (in->listed = an_table_get(store, name, err)) &&
           (in->listed_ids = an_table_cells(store, name, "entity_id", TEXT_TYPE, err)) &&
           (in->listed_layers = an_layer_cells(store, name, "layer", err)) &&
           (in->listed_values = an_table_cells(store, name, "coeff", REAL_TYPE, err));
}

static int by_column(const void *a, const void *b)
{
    int32_t left = ((const struct matrix_entry *)a)->column;
    int32_t right = ((const struct matrix_entry *)b)->column;
    return (left > right) - (left < right);
}

static bool open_matrix(struct edge_reader *in, struct error *err)
{
    struct store *store = in->store;
    if (!(in->weights = an_table_get(store, store->weights, err)) ||
        !(in->weight = an_table_cells(store, store->weights, "weight", REAL_TYPE, err)) ||
        !(in->directions = an_table_get(store, store->directions, err)) ||
        !(in->directed = an_table_cells(store, store->directions, "directed", FLAG_TYPE, err)) ||
        !(in->column_index = an_table_cells(store, store->edges, an_column_index_name(store),
                                            INTEGER_TYPE, err)) ||
        !an_matrix_read(&store->bundle, &in->matrix, err))
        return false;
    struct matrix_entry *entries = an_matrix_entries(&in->matrix);
    size_t count = an_matrix_count(&in->matrix);
    for (size_t i = 1; i < count; i++) {
        if (entries[i - 1].column > entries[i].column) {
            qsort(entries, count, sizeof *entries, by_column);
            break;
        }
    }
    return true;
}

bool an_edge_reader_open(struct edge_reader *reader, struct store *store, bool with_coefficients,
                         struct error *err)
{
    *reader = (struct edge_reader){.store = store};
    if (!an_entities_open(&reader->entities, store, err) || !open_ends(reader, err) ||
        !open_hyperedges(reader, err))
        return false;
    if (!with_coefficients)
        return true;
    return an_coefficients_in_matrix(store) ? open_matrix(reader, err) : open_listed(reader, err);
}

void an_edge_reader_close(struct edge_reader *reader)
{
    buffer_free(&reader->edge.terms);
    buffer_free(&reader->matrix.entries);
    buffer_free(&reader->stored);
    buffer_free(&reader->derived);
    buffer_free(&reader->text);
}

static void add_term(struct edge_reader *in, uint32_t node, int32_t layer, bool target)
{
    uint32_t row = an_entity_find(&in->entities, node, layer);
    if (row == NO_SLOT)
        return;
    if (in->entities.layers)
        layer = an_layer_at(in->store, in->entities.layers, row);
    an_edge_add_term(&in->edge, node, layer, target);
    if (!in->edge.terms.failed)
        an_terms(&in->edge)[an_term_count(&in->edge) - 1].entity =
            an_integer(in->entities.indexes, row, -1);
}

static uint32_t node_spelled(const struct store *store, struct span json)
{
    struct buffer storage = {0};
    uint32_t node = json_span_is(json, '"')
                        ? an_slot_of(store, SCOPE_NODES, json_span_string(json, &storage))
                        : NO_SLOT;
    buffer_free(&storage);
    return node;
}

/* In layout C a member is JSON text: a quoted id, or an object with a layer. Bare ids count too. */
static void add_member(struct edge_reader *in, struct span member, int32_t layer, bool target)
{
    const struct store *store = in->store;
    uint32_t node = NO_SLOT;
    if (store->layout == LAYOUT_C && json_span_is(member, '{')) {
        node = node_spelled(store, json_span_get(member, "node"));
        layer = store->split ? an_layer_find(store, json_span_get(member, "layer")) : NO_LAYER;
    } else if (store->layout == LAYOUT_C) {
        node = node_spelled(store, member);
    }
    add_term(in, node != NO_SLOT ? node : an_slot_of(store, SCOPE_NODES, member), layer, target);
}

static void add_members(struct edge_reader *in, struct span list, int32_t layer, bool target)
{
    for (struct span rest = json_span_inside(list), item; json_span_next(&rest, NULL, &item);)
        add_member(in, json_span_string(item, &in->text), layer, target);
}

static bool is_true(const struct cells *flags, uint64_t row, bool otherwise)
{
    struct cell cell = an_cell(flags, row);
    return cell.missing ? otherwise : *(const char *)cell.data != 0;
}

static void read_terms(struct edge_reader *in, uint64_t slot)
{
    int32_t layers[2] = {NO_LAYER, NO_LAYER};
    for (size_t side = 0; in->edge_layers && side < 2; side++)
        layers[side] =
            an_layer_at(in->store, in->end_layers[side], an_row_of(in->edge_layers, slot));
    if (!in->store->split && layers[1] == NO_LAYER)
        layers[1] = layers[0];
    uint64_t row = an_row_of(in->hyperedges, slot);
    in->edge.terms.size = 0;
    in->edge.hyper = row < in->hyperedges->rows;
    if (in->edge.hyper && !is_true(in->hyper_directed, row, false)) {
        add_members(in, an_text(in->members, row), layers[0], false);
        return;
    }
    for (size_t side = 0; side < 2; side++) {
        struct cell id = an_cell(in->end_ids[side], an_row_of(in->ends, slot));
        if (in->edge.hyper)
            add_members(in, an_text(in->sides[side], row), layers[side], side);
        else if (!id.missing)
            add_term(in, an_slot_of(in->store, SCOPE_NODES, an_cell_span(id)), layers[side], side);
    }
}

static void collect_listed(struct edge_reader *in, uint64_t slot)
{
    struct row_range rows = an_rows_of(in->listed, slot);
    in->edge.weighed = rows.at < rows.end;
    for (; rows.at < rows.end; rows.at++) {
        uint32_t node = an_slot_of(in->store, SCOPE_NODES, an_text(in->listed_ids, *rows.at));
        int32_t layer = an_layer_at(in->store, in->listed_layers, *rows.at);
        uint32_t row = an_entity_find(&in->entities, node, layer);
        struct column_entry entry = {an_integer(in->entities.indexes, row, -1), 0};
        if (an_real(in->listed_values, *rows.at, &entry.value))
            buffer_add(&in->stored, &entry, sizeof entry);
    }
    an_column_sort(&in->stored);
}

static size_t first_in_column(const struct matrix *matrix, int64_t column)
{
    size_t low = 0;
    SEARCH_PAST(low, an_matrix_count(matrix), i, an_matrix_entries(matrix)[i].column < column);
    return low;
}

static bool is_as_derived(struct edge_reader *in)
{
    const struct column_entry *stored = an_entries(&in->stored);
    size_t count = an_entry_count(&in->stored);
    if (count == 0 && in->store->layout == LAYOUT_C)
        return true;
    an_edge_column(&in->edge, in->store->layout, &in->derived);
    if (count != an_entry_count(&in->derived))
        return false;
    for (size_t i = 0; i < count; i++) {
        struct column_entry derived = an_entries(&in->derived)[i];
        if (stored[i].entity != derived.entity || (float)stored[i].value != (float)derived.value)
            return false;
    }
    return true;
}

static void collect_from_matrix(struct edge_reader *in, uint64_t slot)
{
    const struct matrix_entry *entries = an_matrix_entries(&in->matrix);
    int64_t column = an_integer(in->column_index, slot, -1);
    for (size_t i = first_in_column(&in->matrix, column);
         i < an_matrix_count(&in->matrix) && entries[i].column == column; i++)
        if (entries[i].value != 0)
            buffer_add(&in->stored, &(struct column_entry){entries[i].row, entries[i].value},
                       sizeof(struct column_entry));
    an_column_sort(&in->stored);
    if (!an_real(in->weight, an_row_of(in->weights, slot), &in->edge.weight))
        in->edge.weight = 1;
    in->edge.directed = in->edge.hyper ||
                        is_true(in->directed, an_row_of(in->directions, slot), in->store->directed);
    in->edge.weighed = !is_as_derived(in);
    for (size_t i = 0; in->edge.weighed && i < an_entry_count(&in->stored); i++)
        an_entries(&in->stored)[i].value = an_widen((float)an_entries(&in->stored)[i].value);
}

static void share_out_coefficients(struct edge_reader *in)
{
    in->derived.size = 0;
    for (size_t i = 0; i < an_term_count(&in->edge); i++) {
        struct term *term = &an_terms(&in->edge)[i];
        const struct column_entry *entry = an_column_find(&in->stored, term->entity);
        term->coefficient = entry ? entry->value : 0;
        buffer_add(&in->derived, &(struct column_entry){term->entity, 0}, sizeof *entry);
    }
    an_column_sort(&in->derived);
    for (size_t i = 0; i < an_entry_count(&in->stored); i++)
        if (!an_column_find(&in->derived, an_entries(&in->stored)[i].entity))
            in->strays = true;
}

bool an_edge_read(struct edge_reader *reader, uint64_t slot, struct error *err)
{
    read_terms(reader, slot);
    reader->edge.weighed = reader->strays = false;
    reader->stored.size = 0;
    if (reader->listed)
        collect_listed(reader, slot);
    else if (reader->column_index)
        collect_from_matrix(reader, slot);
    if (reader->edge.weighed)
        share_out_coefficients(reader);
    return buffer_ok(&reader->edge.terms, err) && buffer_ok(&reader->stored, err) &&
           buffer_ok(&reader->derived, err) && buffer_ok(&reader->text, err);
}
