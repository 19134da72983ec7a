/* Loads the tables of a store, and matches their rows to slots. */
#include "formats/annnet/store/store.h"

#include <stdlib.h>

struct parquet_table *an_parquet_open(const struct bundle *bundle, const struct an_member *member,
                                      struct error *err)
{
    struct error place;
    an_damaged(bundle, member->path, &place, "%s", "");
    place.message[strlen(place.message) - strlen(": ")] = '\0';
    struct parquet_table *parquet =
        member->file ? parquet_open(member->file, 0, member->file->size, place.message, err)
                     : parquet_open_bytes(buffer_span(&member->bytes), member, place.message, err);
    if (!parquet ||
        (parquet->rows < INT32_MAX &&
         parquet->rows <= TABLE_ROWS_ALLOWANCE + an_member_size(member) * TABLE_ROWS_RATIO))
        return parquet;
    an_damaged(bundle, member->path, err,
               "it declares %ju rows, far more than it can hold; restore it from a copy",
               (uintmax_t)parquet->rows);
    release(parquet);
    return NULL;
}

static bool open_table(const struct store *store, struct an_table *table, struct error *err)
{
    const struct bundle *bundle = &store->bundle;
    const char *path = table->form.path;
    if (table->parquet || !path || (!table->form.required && !an_bundle_find(bundle, path)))
        return true;
    const struct an_member *member = an_bundle_require(bundle, path, err);
    struct parquet_table *parquet = member ? an_parquet_open(bundle, member, err) : NULL;
    if (!parquet)
        return false;
    table->columns = calloc(parquet->field_count + 1, sizeof *table->columns);
    if (!table->columns) {
        release(parquet);
        return error_memory(err);
    }
    table->parquet = parquet;
    table->rows = parquet->rows;
    return true;
}

struct an_table *an_table_open(struct store *store, enum table_name name, struct error *err)
{
    pthread_mutex_lock(&store->lock);
    bool ok = open_table(store, &store->tables[name], err);
    pthread_mutex_unlock(&store->lock);
    return ok ? &store->tables[name] : NULL;
}

static size_t find_column(const struct parquet_table *parquet, const char *name)
{
    return parquet ? parquet_find(parquet, name) : PARQUET_NO_COLUMN;
}

size_t an_table_find(const struct an_table *table, const char *column)
{
    size_t found = find_column(table->parquet, column);
    if (found == PARQUET_NO_COLUMN && strcmp(column, "node_id") == 0)
        return find_column(table->parquet, "vertex_id");
    if (found == PARQUET_NO_COLUMN && strcmp(column, "node_layer_id") == 0)
        return find_column(table->parquet, "vertex_layer_id");
    return found;
}

const struct cells *an_table_cells_at(struct store *store, enum table_name name, size_t column,
                                      struct error *err)
{
    const struct an_table *table = &store->tables[name];
    struct cells *cells = &table->columns[column];
    pthread_mutex_lock(&store->lock);
    bool ok = cells->type.dimension > 0;
    if (!ok) {
        struct column *values = parquet_column(table->parquet, column, err);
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

const struct cells *an_table_cells(struct store *store, enum table_name name, const char *column,
                                   struct type type, struct error *err)
{
    static const struct cells nothing = {.type = {KIND_STRING, 1}};
    const struct an_table *table = an_table_open(store, name, err);
    if (!table)
        return NULL;
    size_t index = an_table_find(table, column);
    const struct cells *cells =
        index == PARQUET_NO_COLUMN ? &nothing : an_table_cells_at(store, name, index, err);
    if (!cells || type_equal(cells->type, type) ||
        (kind_is_number(type.kind) && kind_is_number(cells->type.kind)))
        return cells;
    if (all_missing(cells))
        return &nothing;
    an_damaged(&store->bundle, table->form.path, err,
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
    const struct cells *ids = an_table_cells(store, store->edges, "edge_id", TEXT_TYPE, err);
    struct dictionary *index = ids ? dictionary_new(err) : NULL;
    bool ok = index;
    for (uint64_t slot = 0; ok && slot < store->slots[SCOPE_EDGES]; slot++) {
        struct span id = an_text(ids, slot);
        ok = dictionary_add(index, (int32_t)slot, id, err);
        if (ok && (an_cell(ids, slot).missing || dictionary_repeats_labels(index)))
            ok = an_damaged(&store->bundle, store->tables[store->edges].form.path, err,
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
static bool match_rows(struct store *store, enum table_name name, uint32_t *slots,
                       struct error *err)
{
    const struct an_table *table = &store->tables[name];
    enum scope scope = table->form.scope;
    if (table->rows > 0 && an_table_find(table, table->form.key) == PARQUET_NO_COLUMN)
        return an_damaged(&store->bundle, table->form.path, err,
                          "it has no column \"%s\"; write the store again with annnet",
                          table->form.key);
    const struct cells *keys = an_table_cells(store, name, table->form.key, TEXT_TYPE, err);
    const struct cells *edges = keys;
    if (keys && scope == SCOPE_EDGES && table->rows > 0)
        edges = an_table_cells(store, store->edges, "edge_id", TEXT_TYPE, err);
    if (!edges)
        return false;
    uint32_t next = 0;
    for (uint64_t row = 0; row < table->rows; row++) {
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
static void group_rows(struct an_table *table, uint64_t slots)
{
    table->aligned = table->rows == slots;
    for (uint64_t row = 0; row < table->rows; row++) {
        table->aligned = table->aligned && table->slots[row] == row;
        if (table->slots[row] != NO_SLOT)
            table->first[table->slots[row] + 2]++;
    }
    for (uint64_t slot = 0; slot < slots; slot++)
        table->first[slot + 2] += table->first[slot + 1];
    for (uint64_t row = 0; row < table->rows; row++)
        if (table->slots[row] != NO_SLOT)
            table->grouped[table->first[table->slots[row] + 1]++] = (uint32_t)row;
}

static void forget_rows(struct an_table *table)
{
    free(table->slots);
    free(table->first);
    free(table->grouped);
    table->slots = table->first = table->grouped = NULL;
}

static bool load_table(struct store *store, enum table_name name, struct error *err)
{
    struct an_table *table = &store->tables[name];
    uint64_t slots = store->slots[table->form.scope];
    table->slots = calloc(table->rows + 1, sizeof *table->slots);
    table->grouped = calloc(table->rows + 1, sizeof *table->grouped);
    table->first = calloc(slots + 2, sizeof *table->first);
    bool ok = table->slots && table->grouped && table->first;
    if (!ok)
        error_memory(err);
    ok = ok && match_rows(store, name, table->slots, err);
    if (ok)
        group_rows(table, slots);
    else
        forget_rows(table);
    return ok;
}

const struct an_table *an_table_get(struct store *store, enum table_name name, struct error *err)
{
    struct an_table *table = &store->tables[name];
    pthread_mutex_lock(&store->lock);
    bool ok = table->slots || (open_table(store, table, err) && load_table(store, name, err));
    pthread_mutex_unlock(&store->lock);
    return ok ? table : NULL;
}

void an_table_free(struct an_table *table)
{
    for (size_t i = 0; table->parquet && i < table->parquet->field_count; i++)
        an_cells_free(&table->columns[i]);
    free(table->columns);
    release(table->parquet);
    forget_rows(table);
}
