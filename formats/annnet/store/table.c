/* Loading the tables of a store, and matching their rows to slots. */
#include "formats/annnet/store/store.h"

#include <stdlib.h>

struct parquet_table *an_table_open(const struct bundle *bundle, const struct an_member *member,
                                    struct error *err)
{
    struct error place;
    an_damaged(bundle, member->path, &place, "%s", "");
    place.message[strlen(place.message) - strlen(": ")] = '\0';
    struct parquet_table *table =
        member->file ? parquet_open(member->file, 0, member->file->size, place.message, err)
                     : parquet_open_bytes(buffer_span(&member->bytes), member, place.message, err);
    if (!table || (table->rows < INT32_MAX &&
                   table->rows <= TABLE_ROWS_ALLOWANCE + an_member_size(member) * TABLE_ROWS_RATIO))
        return table;
    an_damaged(bundle, member->path, err,
               "it declares %ju rows, far more than it can hold; restore it from a copy",
               (uintmax_t)table->rows);
    release(table);
    return NULL;
}

static bool open_table(const struct store *store, struct sheet *sheet, struct error *err)
{
    const struct bundle *bundle = &store->bundle;
    const char *path = sheet->form.path;
    if (sheet->table || !path || (!sheet->form.required && !an_bundle_find(bundle, path)))
        return true;
    const struct an_member *member = an_bundle_require(bundle, path, err);
    struct parquet_table *table = member ? an_table_open(bundle, member, err) : NULL;
    if (!table)
        return false;
    sheet->columns = calloc(table->field_count + 1, sizeof *sheet->columns);
    if (!sheet->columns) {
        release(table);
        return error_memory(err);
    }
    sheet->table = table;
    sheet->rows = table->rows;
    return true;
}

struct sheet *an_sheet_open(struct store *store, enum sheet_name name, struct error *err)
{
    pthread_mutex_lock(&store->lock);
    bool ok = open_table(store, &store->sheets[name], err);
    pthread_mutex_unlock(&store->lock);
    return ok ? &store->sheets[name] : NULL;
}

static size_t find_column(const struct parquet_table *table, const char *name)
{
    return table ? parquet_find(table, name) : PARQUET_NO_COLUMN;
}

size_t an_sheet_find(const struct sheet *sheet, const char *column)
{
    size_t found = find_column(sheet->table, column);
    if (found == PARQUET_NO_COLUMN && strcmp(column, "node_id") == 0)
        return find_column(sheet->table, "vertex_id");
    if (found == PARQUET_NO_COLUMN && strcmp(column, "node_layer_id") == 0)
        return find_column(sheet->table, "vertex_layer_id");
    return found;
}

const struct cells *an_sheet_cells_at(struct store *store, enum sheet_name name, size_t column,
                                      struct error *err)
{
    const struct sheet *sheet = &store->sheets[name];
    struct cells *cells = &sheet->columns[column];
    pthread_mutex_lock(&store->lock);
    bool ok = cells->type.dimension > 0;
    if (!ok) {
        struct column *values = parquet_column(sheet->table, column, err);
        ok = values && an_cells_load(cells, values, err);
        release(values);
    }
    pthread_mutex_unlock(&store->lock);
    return ok ? cells : NULL;
}

static bool all_missing(const struct cells *cells)
{
    for (uint64_t row = 0; row < cells->rows; row++)
        if (!an_cell(cells, row).missing)
            return false;
    return true;
}

const struct cells *an_sheet_cells(struct store *store, enum sheet_name name, const char *column,
                                   struct type type, struct error *err)
{
    static const struct cells nothing = {.type = {KIND_STRING, 1}};
    const struct sheet *sheet = an_sheet_open(store, name, err);
    if (!sheet)
        return NULL;
    size_t index = an_sheet_find(sheet, column);
    const struct cells *cells =
        index == PARQUET_NO_COLUMN ? &nothing : an_sheet_cells_at(store, name, index, err);
    if (!cells || type_equal(cells->type, type) ||
        (kind_is_number(type.kind) && kind_is_number(cells->type.kind)))
        return cells;
    if (all_missing(cells))
        return &nothing;
    an_damaged(&store->bundle, sheet->form.path, err,
               "the column \"%s\" holds %s, not %s; write the store again with annnet", column,
               type_name(cells->type).text, type_name(type).text);
    return NULL;
}

uint32_t an_slot_of(const struct store *store, enum scope scope, struct span id)
{
    int32_t code;
    return dictionary_code(store->ids[scope], id, &code) ? (uint32_t)code : NO_SLOT;
}

static struct dictionary *index_edges(struct store *store, struct error *err)
{
    const struct cells *ids = an_sheet_cells(store, store->edges, "edge_id", TEXT_TYPE, err);
    struct dictionary *index = ids ? dictionary_new(err) : NULL;
    bool ok = index;
    for (uint64_t slot = 0; ok && slot < store->slots[SCOPE_EDGES]; slot++) {
        struct span id = an_text(ids, slot);
        ok = dictionary_add(index, (int32_t)slot, id, err);
        if (ok && (an_cell(ids, slot).missing || dictionary_repeats_labels(index)))
            ok = an_damaged(&store->bundle, store->sheets[store->edges].form.path, err,
                            "the edge id %s in row %ju is missing or repeated; restore the store "
                            "from a copy",
                            QUOTE(id.data, id.size), (uintmax_t)slot + 1);
    }
    if (ok)
        return index;
    release(index);
    return NULL;
}

bool an_store_index_edges(struct store *store, struct error *err)
{
    pthread_mutex_lock(&store->lock);
    if (!store->ids[SCOPE_EDGES])
        store->ids[SCOPE_EDGES] = index_edges(store, err);
    bool ok = store->ids[SCOPE_EDGES];
    pthread_mutex_unlock(&store->lock);
    return ok;
}

/* Most tables list the edges in order, and then no index of a million ids is ever built. */
static bool match_rows(struct store *store, enum sheet_name name, uint32_t *slots,
                       struct error *err)
{
    const struct sheet *sheet = &store->sheets[name];
    enum scope scope = sheet->form.scope;
    if (sheet->rows > 0 && an_sheet_find(sheet, sheet->form.key) == PARQUET_NO_COLUMN)
        return an_damaged(&store->bundle, sheet->form.path, err,
                          "it has no column \"%s\"; write the store again with annnet",
                          sheet->form.key);
    const struct cells *keys = an_sheet_cells(store, name, sheet->form.key, TEXT_TYPE, err);
    const struct cells *edges = keys;
    if (keys && scope == SCOPE_EDGES && sheet->rows > 0)
        edges = an_sheet_cells(store, store->edges, "edge_id", TEXT_TYPE, err);
    if (!edges)
        return false;
    uint32_t next = 0;
    for (uint64_t row = 0; row < sheet->rows; row++) {
        struct span key = an_text(keys, row);
        if (an_cell(keys, row).missing)
            slots[row] = NO_SLOT;
        else if (scope == SCOPE_EDGES && next < edges->rows &&
                 span_equal(key, an_text(edges, next)))
            slots[row] = next;
        else if (scope == SCOPE_EDGES && !store->ids[scope] && !an_store_index_edges(store, err))
            return false;
        else
            slots[row] = an_slot_of(store, scope, key);
        if (slots[row] != NO_SLOT)
            next = slots[row] + 1;
    }
    return true;
}

/* A counting sort. `first` has two more places than there are slots. */
static void group_rows(struct sheet *sheet, uint64_t slots)
{
    sheet->aligned = sheet->rows == slots;
    for (uint64_t row = 0; row < sheet->rows; row++) {
        sheet->aligned = sheet->aligned && sheet->slots[row] == row;
        if (sheet->slots[row] != NO_SLOT)
            sheet->first[sheet->slots[row] + 2]++;
    }
    for (uint64_t slot = 0; slot < slots; slot++)
        sheet->first[slot + 2] += sheet->first[slot + 1];
    for (uint64_t row = 0; row < sheet->rows; row++)
        if (sheet->slots[row] != NO_SLOT)
            sheet->grouped[sheet->first[sheet->slots[row] + 1]++] = (uint32_t)row;
}

static void forget_rows(struct sheet *sheet)
{
    free(sheet->slots);
    free(sheet->first);
    free(sheet->grouped);
    sheet->slots = sheet->first = sheet->grouped = NULL;
}

static bool load_sheet(struct store *store, enum sheet_name name, struct error *err)
{
    struct sheet *sheet = &store->sheets[name];
    uint64_t slots = store->slots[sheet->form.scope];
    sheet->slots = calloc(sheet->rows + 1, sizeof *sheet->slots);
    sheet->grouped = calloc(sheet->rows + 1, sizeof *sheet->grouped);
    sheet->first = calloc(slots + 2, sizeof *sheet->first);
    bool ok = sheet->slots && sheet->grouped && sheet->first;
    if (!ok)
        error_memory(err);
    ok = ok && match_rows(store, name, sheet->slots, err);
    if (ok)
        group_rows(sheet, slots);
    else
        forget_rows(sheet);
    return ok;
}

const struct sheet *an_sheet(struct store *store, enum sheet_name name, struct error *err)
{
    struct sheet *sheet = &store->sheets[name];
    pthread_mutex_lock(&store->lock);
    bool ok = sheet->slots || (open_table(store, sheet, err) && load_sheet(store, name, err));
    pthread_mutex_unlock(&store->lock);
    return ok ? sheet : NULL;
}

void an_sheet_free(struct sheet *sheet)
{
    for (size_t i = 0; sheet->table && i < sheet->table->field_count; i++)
        an_cells_free(&sheet->columns[i]);
    free(sheet->columns);
    release(sheet->table);
    forget_rows(sheet);
}
