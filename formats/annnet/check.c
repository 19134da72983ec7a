/* `check`: reads all of a store, and warns of what annnet would silently drop. */
#include "formats/annnet/store/container.h"

#include "formats/annnet/graph/columns.h"
#include "formats/annnet/save/index_check.h"
#include "formats/annnet/store/edge_reader.h"
#include "formats/annnet/store/json_member.h"
#include "formats/annnet/store/layers.h"

static bool read_column(const struct column *column, struct error *err)
{
    struct cells cells;
    bool ok = an_cells_load(&cells, column, err);
    an_cells_free(&cells);
    return ok;
}

static bool read_table(const struct parquet_table *parquet, struct error *err)
{
    bool ok = true;
    for (size_t field = 0; ok && parquet && field < parquet->field_count; field++) {
        struct column *column = parquet_column(parquet, field, err);
        ok = column && read_column(column, err);
        release(column);
    }
    return ok;
}

static bool check_table(struct store *store, enum table_name name, const struct notices *warnings,
                        struct error *err)
{
    const struct an_table *table = an_table_get(store, name, err);
    if (!table || !read_table(table->parquet, err))
        return false;
    uint64_t lost = 0;
    for (uint64_t row = 0; row < table->rows; row++)
        lost += table->slots[row] == NO_SLOT;
    /* The older layouts list edge entities among the edges, though they have no column. */
    if (lost > 0 && (store->layout == LAYOUT_C || table->form.scope != SCOPE_EDGES))
        notice(warnings, "%s: %s: %ju rows are about nothing in the graph; annnet ignores them",
               store->bundle.name, table->form.path, (uintmax_t)lost);
    return true;
}

static bool check_edges(struct store *store, const struct notices *warnings, struct error *err)
{
    struct edge_reader reader;
    struct matrix matrix = {0};
    bool ok = an_edge_reader_open(&reader, store, true, err) &&
              (!store->has_matrix || an_coefficients_in_matrix(store) ||
               an_matrix_read(&store->bundle, &matrix, err));
    uint64_t loose = 0;
    for (uint64_t slot = 0; ok && slot < store->slots[SCOPE_EDGES]; slot++) {
        ok = an_edge_read(&reader, slot, err);
        loose += an_listed(store, SCOPE_EDGES, slot) &&
                 an_term_count(&reader.edge) < (reader.edge.hyper ? 1U : 2U);
    }
    if (ok && loose > 0)
        notice(warnings, "%s: %ju edges have an end that names no entity; it is shown as \\N",
               store->bundle.name, (uintmax_t)loose);
    buffer_free(&matrix.entries);
    an_edge_reader_close(&reader);
    return ok;
}

/* The tree may never read these, and an edit should not be the first to find them damaged. */
static bool check_what_saves_read(struct store *store, struct error *err)
{
    static const enum table_name numbered[] = {TABLE_ENTITY_TO_IDX, TABLE_IDX_TO_ENTITY,
                                               TABLE_IDX_TO_EDGE};
    static const enum table_name sliced[] = {TABLE_NODE_SLICES, TABLE_EDGE_SLICES,
                                             TABLE_EDGE_SLICE_ATTRIBUTES};
    struct buffer policies = {0};
    bool ok = an_json_edit(&store->bundle, DIRECTION_POLICIES, &policies, err) &&
              an_layer_cells(store, TABLE_PRESENCE, "layer", err) &&
              an_layer_cells(store, TABLE_NODE_LAYER_ATTRIBUTES, "layer", err) &&
              (!store->split || an_layer_cells(store, TABLE_NODE_SLICES, "node_layer", err));
    buffer_free(&policies);
    for (size_t i = 0; ok && i < COUNT_OF(numbered); i++)
        ok = an_table_cells(store, numbered[i], "idx", INTEGER_TYPE, err);
    for (size_t i = 0; ok && i < COUNT_OF(sliced); i++)
        ok = an_table_cells(store, sliced[i], "slice_id", TEXT_TYPE, err);
    return ok;
}

static bool check_store(struct store *store, const struct notices *warnings, struct error *err)
{
    bool ok = an_store_index_edges(store, err);
    for (enum table_name name = 0; ok && name < TABLE_COUNT; name++)
        ok = check_table(store, name, warnings, err);
    ok = ok && check_edges(store, warnings, err) && check_what_saves_read(store, err) &&
         (!store->has_matrix || an_matrix_check(&store->bundle, warnings, err));
    struct graph *graph = ok ? an_graph_of(store, err) : NULL;
    ok = graph;
    struct error fault;
    if (ok && !an_indexes_verify(store, &fault))
        notice(warnings, "%s", fault.message);
    for (enum scope scope = 0; ok && scope < SCOPE_GRAPH; scope++)
        for (size_t i = 0; ok && i < graph->scopes[scope].attribute_count; i++)
            ok = read_column(graph->scopes[scope].attributes[i].column, err);
    release(graph);
    return ok;
}

bool an_check(const struct container *container, const struct notices *warnings, struct error *err)
{
    struct bundle bundle;
    if (!an_bundle_copy(&bundle, &an_container_of(container)->bundle, err)) {
        an_bundle_free(&bundle);
        return false;
    }
    const struct an_member *history = an_bundle_find(&bundle, "audit/history.parquet");
    struct store *store = an_store_open(&bundle, err);
    struct parquet_table *parquet =
        store && history ? an_parquet_open(&store->bundle, history, err) : NULL;
    bool ok = store && (parquet || !history) && read_table(parquet, err) &&
              check_store(store, warnings, err);
    release(parquet);
    release(store);
    return ok;
}
