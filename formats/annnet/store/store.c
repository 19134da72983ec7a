/* Opens a store, reading only what is needed to list its tree. */
#include "formats/annnet/store/store.h"

#include "formats/annnet/store/json_member.h"
#include "formats/annnet/store/layers.h"
#include "formats/annnet/store/matrix.h"
#include "formats/annnet/store/zarr_array.h"

#include <errno.h>
#include <stdlib.h>

static void destroy_store(void *object)
{
    struct store *store = object;
    for (size_t i = 0; i < TABLE_COUNT; i++)
        an_table_free(&store->tables[i]);
    for (enum scope scope = 0; scope < SCOPE_COUNT; scope++)
        release(store->ids[scope]);
    buffer_free(&store->listed[SCOPE_NODES]);
    buffer_free(&store->listed[SCOPE_EDGES]);
    release(store->layers);
    release(store->converted_from);
    release(store->hyper_ends);
    an_bundle_free(&store->bundle);
    pthread_mutex_destroy(&store->lock);
    free(store);
}

/* Gives `id` the next slot, unless it has one. */
static bool enlist(struct store *store, enum scope scope, struct span id, struct error *err)
{
    return an_slot_of(store, scope, id) != NO_SLOT ||
           dictionary_add(store->ids[scope], (int32_t)store->slots[scope]++, id, err);
}

/* Layout C has no need of a matrix, so one in Zarr 2 that we cannot read stops only some edits. */
static bool find_matrix(struct store *store, struct error *err)
{
    int version = an_zarr_version(&store->bundle);
    if (store->layout == LAYOUT_C && version == 0)
        return true;
    store->has_matrix = an_matrix_probe(&store->bundle, err);
    if (!store->has_matrix && store->layout == LAYOUT_C && version == 2 && err->code == EIO)
        store->matrix_fault = *err;
    return store->has_matrix || store->matrix_fault.code != 0;
}

static bool choose_tables(struct store *store, struct error *err)
{
    if (!an_layout_detect(&store->bundle, &store->layout, err))
        return false;
    bool newest = store->layout == LAYOUT_C;
    store->entities = store->layout == LAYOUT_A ? TABLE_ENTITY_TO_IDX : TABLE_ENTITY_INDEX;
    store->edges = newest ? TABLE_EDGES : TABLE_EDGE_TO_IDX;
    store->ends = newest ? TABLE_EDGES : TABLE_DEFINITIONS;
    store->weights = newest ? TABLE_EDGES : TABLE_WEIGHTS;
    store->directions = newest ? TABLE_EDGES : TABLE_DIRECTIONS;
    for (enum table_name name = 0; name < TABLE_COUNT; name++) {
        store->tables[name].form = an_layout_table(&store->bundle, store->layout, name);
        if (!an_table_open(store, name, err))
            return false;
    }
    return find_matrix(store, err);
}

/* Adds the names in a table's column of slices, a block at a time, as there can be millions. */
static bool list_slices(struct store *store, enum table_name name, struct dictionary *names,
                        struct error *err)
{
    const struct an_table *table = &store->tables[name];
    size_t field = an_table_find(table, "slice_id");
    if (field == PARQUET_NO_COLUMN || table->parquet->fields[field].type.kind != KIND_STRING)
        return true;
    struct column *column = parquet_column(table->parquet, field, err);
    bool ok = column;
    for (size_t index = 0; ok && index < blocks_for(table->rows); index++) {
        struct block *block = column_block_once(column, index, err);
        struct span last = span_of("");
        ok = block;
        for (uint32_t row = 0; ok && row < block->rows; row++) {
            struct cell cell = block_cell(block, row);
            if (!cell.missing &&
                (row == 0 || cell.size == 0 || !span_equal(an_cell_span(cell), last)))
                ok = dictionary_intern(names, an_cell_span(cell), &(int32_t){0}, err);
            last = an_cell_span(cell);
        }
        release(block);
    }
    release(column);
    return ok || err->code == EIO; /* which shows when `_slices` is read */
}

/* annnet takes a slice that has edges to exist, also where its registry lacks it. */
static struct dictionary *slices_named(struct store *store, struct error *err)
{
    const struct cells *registered =
        an_table_cells(store, TABLE_REGISTRY, "slice_id", TEXT_TYPE, err);
    struct dictionary *names = registered ? dictionary_new(err) : NULL;
    bool ok = names;
    for (uint64_t row = 0; ok && row < registered->rows; row++)
        ok = dictionary_intern(names, an_text(registered, row), &(int32_t){0}, err);
    if (ok && list_slices(store, TABLE_EDGE_SLICES, names, err))
        return names;
    release(names);
    return NULL;
}

static bool read_slices(struct store *store, struct span manifest, struct error *err)
{
    struct dictionary *names = slices_named(store, err);
    struct buffer storage = {0};
    struct span active = json_span_get(manifest, "active_slice");
    if (!json_span_is(active, '"') ||
        !dictionary_code(names, json_span_string(active, &storage), &(int32_t){0}))
        active = json_span_get(manifest, "default_slice");
    struct span name =
        json_span_is(active, '"') ? json_span_string(active, &storage) : span_of("default");
    bool ok = names && buffer_ok(&storage, err) &&
              (store->ids[SCOPE_GRAPH] = dictionary_new(err)) &&
              enlist(store, SCOPE_GRAPH, name, err);
    for (size_t i = 0; ok && i < dictionary_count(names); i++)
        ok = enlist(store, SCOPE_GRAPH, dictionary_at(names, i).label, err);
    buffer_free(&storage);
    release(names);
    return ok;
}

static bool read_manifest(struct store *store, struct error *err)
{
    struct buffer storage = {0};
    struct span manifest = {0};
    bool ok = an_json_load(&store->bundle, MANIFEST, &storage, &manifest, err);
    struct span format = ok ? json_span_get(manifest, "format") : manifest;
    if (ok && format.size > 0 && !json_span_string_is(format, span_of("annnet")))
        ok = an_damaged(&store->bundle, MANIFEST, err,
                        "its format is %s, not annnet; name an annnet store",
                        QUOTE(format.data, format.size));
    ok = ok && choose_tables(store, err) && read_slices(store, manifest, err);
    store->directed = ok && !json_span_spells(json_span_get(manifest, "directed"), "false");
    buffer_free(&storage);
    return ok;
}

static bool refuse_row(const struct store *store, enum table_name name, uint64_t row,
                       struct error *err)
{
    return an_damaged(&store->bundle, store->tables[name].form.path, err,
                      "row %ju lacks its id or its index; restore the store from a copy",
                      (uintmax_t)row + 1);
}

static bool hide_edge_entities(struct store *store, struct error *err)
{
    enum table_name name = store->layout == LAYOUT_A ? TABLE_ENTITY_TYPES : TABLE_ENTITY_INDEX;
    const struct an_table *table = an_table_get(store, name, err);
    const struct cells *types = table ? an_table_cells(store, name, "type", TEXT_TYPE, err) : NULL;
    for (uint64_t row = 0; types && row < table->rows; row++)
        if (table->slots[row] != NO_SLOT && span_starts_with(an_text(types, row), "edge"))
            store->listed[SCOPE_NODES].data[table->slots[row]] = false;
    return types;
}

static bool read_nodes(struct store *store, struct error *err)
{
    const struct cells *ids = an_table_cells(store, store->entities, "entity_id", TEXT_TYPE, err);
    const struct cells *indexes =
        ids ? an_table_cells(store, store->entities, "idx", INTEGER_TYPE, err) : NULL;
    if (!indexes || !(store->ids[SCOPE_NODES] = dictionary_new(err)))
        return false;
    for (uint64_t row = 0; row < store->tables[store->entities].rows; row++) {
        if (an_cell(ids, row).missing || an_integer(indexes, row, -1) < 0)
            return refuse_row(store, store->entities, row, err);
        if (!enlist(store, SCOPE_NODES, an_text(ids, row), err))
            return false;
    }
    for (uint64_t slot = 0; slot < store->slots[SCOPE_NODES]; slot++)
        buffer_add_char(&store->listed[SCOPE_NODES], true);
    return buffer_ok(&store->listed[SCOPE_NODES], err) && hide_edge_entities(store, err);
}

static bool read_edges(struct store *store, struct error *err)
{
    const struct cells *indexes =
        an_table_cells(store, store->edges, an_column_index_name(store), INTEGER_TYPE, err);
    if (!indexes)
        return false;
    store->slots[SCOPE_EDGES] = store->tables[store->edges].rows;
    for (uint64_t row = 0; row < store->slots[SCOPE_EDGES]; row++) {
        int64_t index = an_integer(indexes, row, INT64_MIN);
        if (index == INT64_MIN)
            return refuse_row(store, store->edges, row, err);
        buffer_add_char(&store->listed[SCOPE_EDGES], (char)(index >= 0));
    }
    return buffer_ok(&store->listed[SCOPE_EDGES], err);
}

struct store *an_store_open(struct bundle *bundle, struct error *err)
{
    struct store *store = malloc(sizeof *store);
    if (!store) {
        an_bundle_free(bundle);
        error_memory(err);
        return NULL;
    }
    *store = (struct store){.bundle = *bundle, .lock = PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP};
    *bundle = (struct bundle){0};
    shared_init(&store->shared, destroy_store);
    if (read_manifest(store, err) && read_nodes(store, err) && read_edges(store, err) &&
        an_layers_open(store, err) && (store->hyper_ends = hyper_ends_new(err)))
        return store;
    release(store);
    return NULL;
}
