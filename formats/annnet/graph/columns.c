#include "formats/annnet/graph/columns.h"

#include "formats/annnet/graph/attribute_names.h"
#include "formats/annnet/graph/graph_attributes.h"
#include "formats/annnet/graph/policies.h"
#include "formats/annnet/store/edge_reader.h"
#include "formats/annnet/store/json_member.h"
#include "formats/annnet/store/layers.h"
#include "model/base/json_text.h"

#include <stdlib.h>

struct recipe;
typedef struct column *column_maker(const struct recipe *recipe, struct error *err);

struct recipe {
    struct store *store;
    enum scope scope;
    struct type type;
    column_maker *make;
    enum table_name table;
    const char *name;
    size_t field;
    bool bytes;
};

struct loader {
    struct column_loader base;
    struct recipe recipe;
    struct column *made;
};

static void destroy_loader(void *object)
{
    struct loader *loader = object;
    release(loader->made);
    release(loader->recipe.store);
    free(loader);
}

static struct block *load(struct column_loader *base, size_t index, struct error *err)
{
    struct loader *loader = (struct loader *)base;
    pthread_mutex_lock(&loader->recipe.store->lock);
    if (!loader->made)
        loader->made = loader->recipe.make(&loader->recipe, err);
    const struct column *made = loader->made;
    pthread_mutex_unlock(&loader->recipe.store->lock);
    return made ? column_block_once(made, index, err) : NULL;
}

static struct column *column_from(struct recipe recipe, const struct dictionary *dictionary,
                                  struct error *err)
{
    struct loader *loader = shared_new(sizeof *loader, destroy_loader, err);
    if (!loader)
        return NULL;
    loader->base.load = load;
    loader->recipe = recipe;
    retain(recipe.store);
    struct column *column =
        column_lazy(recipe.type, recipe.store->slots[recipe.scope], dictionary, &loader->base, err);
    release(loader);
    if (column)
        column->bytes = recipe.bytes;
    return column;
}

/* What the makers of cells below work with; each uses a part. */
struct making {
    const struct recipe *recipe;
    const struct an_table *table;
    const struct cells *values;
    struct edge_reader edges;
    struct buffer cell;
};

static struct column *make_with(struct making *making, bool ready, an_cell_maker *make,
                                struct error *err)
{
    const struct recipe *recipe = making->recipe;
    struct column *column =
        ready ? an_column_make(recipe->type, recipe->store->slots[recipe->scope], make, making, err)
              : NULL;
    an_edge_reader_close(&making->edges);
    buffer_free(&making->cell);
    return column;
}

static bool add_made(struct making *making, bool missing, struct block_builder *builder,
                     struct error *err)
{
    block_builder_add(builder, (struct cell){making->cell.data, making->cell.size, missing});
    making->cell.size = 0;
    return buffer_ok(&making->cell, err);
}

static bool present_cell(void *context, uint64_t slot, struct block_builder *builder,
                         struct error *err)
{
    (void)err;
    const struct recipe *recipe = ((struct making *)context)->recipe;
    block_builder_add(builder,
                      (struct cell){recipe->store->listed[recipe->scope].data + slot, 1, 0});
    return true;
}

static struct column *make_present(const struct recipe *recipe, struct error *err)
{
    return make_with(&(struct making){.recipe = recipe}, true, present_cell, err);
}

static bool node_id_cell(void *context, uint64_t slot, struct block_builder *builder,
                         struct error *err)
{
    (void)err;
    const struct store *store = ((struct making *)context)->recipe->store;
    struct span id = dictionary_at(store->ids[SCOPE_NODES], slot).label;
    block_builder_add(builder, (struct cell){id.data, id.size, false});
    return true;
}

static struct column *make_node_ids(const struct recipe *recipe, struct error *err)
{
    return make_with(&(struct making){.recipe = recipe}, true, node_id_cell, err);
}

/* Of several rows for one slot, the last value counts. */
static bool gathered_cell(void *context, uint64_t slot, struct block_builder *builder,
                          struct error *err)
{
    (void)err;
    const struct making *making = context;
    struct row_range rows = an_rows_of(making->table, slot);
    struct cell cell = NO_CELL;
    while (cell.missing && rows.end > rows.at)
        cell = an_cell(making->values, *--rows.end);
    double number;
    if (!cell.missing && !type_equal(making->values->type, builder->type))
        cell = (struct cell){&number, sizeof number, !an_real(making->values, *rows.end, &number)};
    block_builder_add(builder, cell);
    return true;
}

static struct column *make_gathered(const struct recipe *recipe, struct error *err)
{
    struct store *store = recipe->store;
    struct making making = {.recipe = recipe, .table = &store->tables[recipe->table]};
    bool in_order = recipe->table == store->edges;
    if (!in_order && !an_table_get(store, recipe->table, err))
        return NULL;
    size_t field = recipe->name ? an_table_find(making.table, recipe->name) : recipe->field;
    if ((in_order || making.table->aligned) && field != PARQUET_NO_COLUMN &&
        type_equal(making.table->parquet->fields[field].type, recipe->type))
        return parquet_column(making.table->parquet, field, err);
    making.values = recipe->name
                        ? an_table_cells(store, recipe->table, recipe->name, recipe->type, err)
                        : an_table_cells_at(store, recipe->table, field, err);
    return make_with(&making, making.values && an_table_get(store, recipe->table, err),
                     gathered_cell, err);
}

static bool direction_cell(void *context, uint64_t slot, struct block_builder *builder,
                           struct error *err)
{
    struct making *making = context;
    const struct an_table *hyperedges = making->edges.hyperedges;
    if (an_row_of(hyperedges, slot) == hyperedges->rows) {
        block_builder_add(builder, an_cell(making->values, slot));
        return true;
    }
    if (!an_edge_read(&making->edges, slot, err))
        return false;
    bool directed = an_edge_has_target(&making->edges.edge);
    block_builder_add(builder, (struct cell){&directed, sizeof directed, false});
    return true;
}

/* For annnet a hyperedge is directed if it has targets, whatever its tables declare. */
static struct column *make_directions(const struct recipe *recipe, struct error *err)
{
    struct making making = {.recipe = recipe};
    bool ready = an_edge_reader_open(&making.edges, recipe->store, false, err) &&
                 (making.values =
                      an_table_cells(recipe->store, recipe->table, recipe->name, FLAG_TYPE, err));
    return make_with(&making, ready, direction_cell, err);
}

static bool endpoints_cell(void *context, uint64_t slot, struct block_builder *builder,
                           struct error *err)
{
    struct making *making = context;
    const struct edge *edge = &making->edges.edge;
    if (!an_edge_read(&making->edges, slot, err))
        return false;
    size_t next = 0;
    for (int side = 0; side < 2; side++) {
        struct buffer *nodes = &making->cell;
        nodes->size = 0;
        for (; next < an_term_count(edge) && an_terms(edge)[next].target == side; next++)
            buffer_add(nodes, &an_terms(edge)[next].node, sizeof(uint32_t));
        uint64_t end;
        if (!buffer_ok(nodes, err) ||
            !end_of_nodes(making->recipe->store->hyper_ends, (const void *)nodes->data,
                          nodes->size / sizeof(uint32_t), &end, err))
            return false;
        block_builder_add(builder, (struct cell){&end, sizeof end, false});
    }
    return true;
}

static struct column *make_from_edges(const struct recipe *recipe, bool with_coefficients,
                                      an_cell_maker *make, struct error *err)
{
    struct making making = {.recipe = recipe};
    return make_with(&making,
                     an_edge_reader_open(&making.edges, recipe->store, with_coefficients, err),
                     make, err);
}

static struct column *make_endpoints(const struct recipe *recipe, struct error *err)
{
    return make_from_edges(recipe, false, endpoints_cell, err);
}

static bool coefficients_cell(void *context, uint64_t slot, struct block_builder *builder,
                              struct error *err)
{
    struct making *making = context;
    const struct edge *edge = &making->edges.edge;
    if (!an_edge_read(&making->edges, slot, err))
        return false;
    bool shown = edge->weighed && an_term_count(edge) > 0;
    for (size_t i = 0; shown && i < an_term_count(edge); i++) {
        buffer_add_char(&making->cell, i > 0 ? ',' : '[');
        json_text_add_f64(&making->cell, an_terms(edge)[i].coefficient);
    }
    buffer_add_char(&making->cell, ']');
    return add_made(making, !shown, builder, err);
}

static struct column *make_coefficients(const struct recipe *recipe, struct error *err)
{
    struct store *store = recipe->store;
    if (!store->has_matrix && store->tables[TABLE_COEFFICIENTS].rows == 0)
        return column_filled(JSON_TYPE, store->slots[SCOPE_EDGES], NO_CELL, err);
    return make_from_edges(recipe, true, coefficients_cell, err);
}

static void list_layer(struct making *making, int32_t code)
{
    struct span layer;
    if (!dictionary_label(making->recipe->store->layers, code, &layer))
        return;
    buffer_add_char(&making->cell, making->cell.size > 0 ? ',' : '[');
    buffer_add(&making->cell, layer.data, layer.size);
}

static bool add_layers(struct making *making, struct block_builder *builder, struct error *err)
{
    bool none = making->cell.size == 0;
    buffer_add_char(&making->cell, ']');
    return add_made(making, none, builder, err);
}

static bool edge_layers_cell(void *context, uint64_t slot, struct block_builder *builder,
                             struct error *err)
{
    struct making *making = context;
    const struct edge *edge = &making->edges.edge;
    if (!an_edge_read(&making->edges, slot, err))
        return false;
    size_t count = an_term_count(edge) > 1 && an_edge_in_one_layer(edge) ? 1 : an_term_count(edge);
    for (size_t i = 0; i < count; i++)
        list_layer(making, an_terms(edge)[i].layer);
    return add_layers(making, builder, err);
}

static bool node_layers_cell(void *context, uint64_t slot, struct block_builder *builder,
                             struct error *err)
{
    struct making *making = context;
    for (struct row_range rows = an_rows_of(making->table, slot); rows.at < rows.end; rows.at++)
        list_layer(making, an_layer_at(making->recipe->store, making->values, *rows.at));
    return add_layers(making, builder, err);
}

static struct column *make_layers(const struct recipe *recipe, struct error *err)
{
    if (recipe->scope == SCOPE_EDGES)
        return make_from_edges(recipe, false, edge_layers_cell, err);
    enum table_name name = an_layer_authority(recipe->store);
    struct making making = {.recipe = recipe};
    bool ready = (making.table = an_table_get(recipe->store, name, err)) &&
                 (making.values = an_layer_cells(recipe->store, name, "layer", err));
    return make_with(&making, ready, node_layers_cell, err);
}

static struct column *make_slices(const struct recipe *recipe, struct error *err)
{
    return an_slices_column(recipe->store, recipe->scope, err);
}

static bool add_attribute(struct graph *graph, const char *name, struct recipe recipe,
                          struct error *err)
{
    bool labelled = kind_has_labels(recipe.type.kind);
    struct column *column =
        column_from(recipe, labelled ? recipe.store->ids[SCOPE_GRAPH] : NULL, err);
    bool ok = column && graph_set_attribute(graph, recipe.scope, name, column, err);
    release(column);
    return ok;
}

static bool set_column(struct column **place, struct recipe recipe, struct error *err)
{
    return graph_take_column(place, column_from(recipe, NULL, err));
}

bool an_field_is_shown(const struct an_table *table, size_t field)
{
    const char *name = an_attribute_name(table->form.scope, table->parquet->fields[field].name);
    return name[0] != '\0' && !an_is_structural(table->form.scope, name) &&
           field != an_table_find(table, table->form.key);
}

void an_tell_unshown(const struct store *store, const struct notices *notices)
{
    if (store->matrix_fault.code != 0)
        notice(notices,
               "%s. Until then the matrix is not read, and what would change it is refused",
               store->matrix_fault.message);
    for (enum scope scope = 0; scope < SCOPE_GRAPH; scope++) {
        const struct an_table *table = &store->tables[an_attribute_table(scope)];
        for (size_t field = 0; field < table->parquet->field_count; field++) {
            const char *name = table->parquet->fields[field].name;
            if (!an_field_is_shown(table, field) && field != an_table_find(table, table->form.key))
                notice(notices, "%s: %s: the column %s is kept, but shown only in chunks/",
                       store->bundle.name, table->form.path, QUOTE(name, strlen(name)));
        }
    }
}

static bool add_field(struct graph *graph, struct store *store, enum scope scope, size_t field,
                      struct error *err)
{
    const struct an_table *table = &store->tables[an_attribute_table(scope)];
    const struct parquet_field *shown = &table->parquet->fields[field];
    const char *name = an_attribute_name(scope, shown->name);
    if (graph_attribute(graph, scope, name))
        return an_damaged(&store->bundle, table->form.path, err,
                          "it has two columns named %s; write the store again with annnet",
                          QUOTE(shown->name, strlen(shown->name)));
    struct recipe recipe = {store, scope, shown->type, make_gathered, an_attribute_table(scope),
                            NULL,  field, shown->bytes};
    return add_attribute(graph, name, recipe, err);
}

static int by_field_name(const void *a, const void *b, void *context)
{
    const struct parquet_field *fields = context;
    return strcmp(fields[*(const size_t *)a].name, fields[*(const size_t *)b].name);
}

static bool add_table(struct graph *graph, struct store *store, enum scope scope, struct error *err)
{
    const struct an_table *table = &store->tables[an_attribute_table(scope)];
    size_t *order = calloc(table->parquet->field_count + 1, sizeof *order);
    if (!order)
        return error_memory(err);
    size_t count = 0;
    for (size_t field = 0; field < table->parquet->field_count; field++)
        if (an_field_is_shown(table, field))
            order[count++] = field;
    qsort_r(order, count, sizeof *order, by_field_name, (void *)table->parquet->fields);
    bool ok = true;
    for (size_t i = 0; ok && i < count; i++)
        ok = add_field(graph, store, scope, order[i], err);
    free(order);
    return ok;
}

#define MADE(what, maker) ((struct recipe){store, scope, what, .make = (maker)})
#define GATHERED(what, from, column)                                                               \
    ((struct recipe){store, scope, what, make_gathered, from, .name = (column)})

static bool add_elements(struct graph *graph, struct store *store, enum scope scope,
                         struct error *err)
{
    struct elements *elements = &graph->scopes[scope];
    elements->slots = store->slots[scope];
    for (uint64_t slot = 0; slot < elements->slots; slot++)
        elements->count += an_listed(store, scope, slot);
    struct recipe ids = scope == SCOPE_NODES ? MADE(TEXT_TYPE, make_node_ids)
                                             : GATHERED(TEXT_TYPE, store->edges, "edge_id");
    return set_column(&elements->present, MADE(PRESENT_TYPE, make_present), err) &&
           set_column(&elements->ids, ids, err) && add_table(graph, store, scope, err) &&
           add_attribute(graph, SLICES_COLUMN, MADE(an_slices_type(scope), make_slices), err) &&
           (store->aspects == 0 ||
            add_attribute(graph, LAYERS_COLUMN, MADE(JSON_TYPE, make_layers), err));
}

static bool add_edge_structure(struct graph *graph, struct store *store, struct error *err)
{
    enum scope scope = SCOPE_EDGES;
    struct recipe directions = GATHERED(FLAG_TYPE, store->directions, "directed");
    if (store->layout == LAYOUT_C && store->tables[TABLE_HYPEREDGES].rows > 0)
        directions.make = make_directions;
    graph->hyper_ends = retain(store->hyper_ends);
    graph->members_repeat = store->split;
    return set_column(&graph->endpoints, MADE(ENDPOINTS_TYPE, make_endpoints), err) &&
           add_attribute(graph, WEIGHT_COLUMN, GATHERED(REAL_TYPE, store->weights, "weight"),
                         err) &&
           add_attribute(graph, DIRECTED_COLUMN, directions, err) &&
           add_attribute(graph, COEFFICIENTS_COLUMN, MADE(JSON_TYPE, make_coefficients), err);
}

struct graph *an_graph_of(struct store *store, struct error *err)
{
    struct graph *graph = graph_new(store->directed, err);
    if (graph && add_elements(graph, store, SCOPE_NODES, err) &&
        add_elements(graph, store, SCOPE_EDGES, err) && add_edge_structure(graph, store, err) &&
        an_graph_attributes_read(&store->bundle, graph, err) && an_policies_read(store, graph, err))
        return graph;
    release(graph);
    return NULL;
}
