/* Loads the blocks of columns by parsing their records again. */
#include "formats/text/read/columns.h"
#include "model/base/cache.h"
#include "model/graph/attribute_batch.h"

#include <stdlib.h>

/* Parsing costs more than the values do, so one pass makes the blocks of so many columns. */
#define COLUMNS_AT_ONCE 16

struct loader {
    struct column_loader loader;
    struct layout *layout;
    enum scope scope;
    int32_t column;
};

/* Shared, and kept in the cache. */
struct block_set {
    struct shared shared;
    struct block *blocks[COLUMNS_AT_ONCE];
};

struct loading {
    const struct stored_scope *stored;
    int32_t first, count;
    struct block_builder builders[COLUMNS_AT_ONCE]; /* without a type, for a column left out */
};

void column_add_field(struct block_builder *builder, const struct stored_column *column,
                      struct record *record, const struct field *field)
{
    if (!field && column->fallback) {
        block_builder_add_row(builder, column->fallback, 0);
    } else if (!field) {
        shape_add_missing(builder);
    } else if (column->type.kind == KIND_JSON) {
        record->scratch.size = 0;
        record->layout->syntax->print_json(record, field, &record->scratch);
        builder->data.failed |= record->scratch.failed;
        block_builder_add(builder,
                          (struct cell){record->scratch.data, record->scratch.size, false});
    } else if (column->type.kind == KIND_STRING) {
        struct span text =
            column->is_markup ? part_inner(&record->parsed, field->part) : field->text;
        block_builder_add(builder, (struct cell){text.data, text.size, false});
    } else {
        shape_add_value(builder, field->text);
    }
}

static bool add_record(void *context, uint64_t slot, struct record *record, struct error *err)
{
    (void)slot, (void)err;
    struct loading *loading = context;
    for (int32_t i = 0; i < loading->count; i++)
        if (loading->builders[i].type.dimension > 0)
            column_add_field(&loading->builders[i],
                             stored_column_at(loading->stored, loading->first + i), record,
                             record ? record_field(record, loading->first + i) : NULL);
    return true;
}

static void destroy_set(void *object)
{
    struct block_set *set = object;
    for (size_t i = 0; i < COLUMNS_AT_ONCE; i++)
        release(set->blocks[i]);
    free(set);
}

static bool is_loaded(const struct layout *layout, enum scope scope, int32_t column)
{
    if (column < FIRST_ATTRIBUTE)
        return column == COLUMN_ID && scope == SCOPE_EDGES && layout->has_edge_ids;
    return !stored_column_at(&layout->scopes[scope], column)->is_nesting;
}

static struct block_set *load_set(const struct loader *own, size_t index, size_t *bytes,
                                  struct error *err)
{
    struct loading loading = {&own->layout->scopes[own->scope],
                              .first = own->column - own->column % COLUMNS_AT_ONCE};
    for (int32_t column = loading.first;
         column < stored_column_count(loading.stored) && loading.count < COLUMNS_AT_ONCE;
         column++, loading.count++)
        if (is_loaded(own->layout, own->scope, column))
            loading.builders[loading.count].type = stored_column_at(loading.stored, column)->type;
    struct block_set *set = shared_new(sizeof *set, destroy_set, err);
    bool ok = set && records_visit(own->layout, own->scope, index, NULL, add_record, &loading, err);
    for (int32_t i = 0; i < loading.count; i++) {
        if (ok && loading.builders[i].type.dimension > 0 &&
            (ok = (set->blocks[i] = block_builder_finish(&loading.builders[i], err))))
            *bytes += block_bytes(set->blocks[i]);
        block_builder_free(&loading.builders[i]);
    }
    release(ok ? NULL : set);
    return ok ? set : NULL;
}

static struct block *load_values(struct column_loader *loader, size_t index, struct error *err)
{
    const struct loader *own = (const struct loader *)loader;
    uint64_t key =
        (uint64_t)index << 32 | (uint64_t)(own->column / COLUMNS_AT_ONCE) << 2 | own->scope;
    struct block_set *set = cache_find(own->layout->serial, key);
    size_t bytes = 0;
    if (!set && (set = load_set(own, index, &bytes, err)))
        cache_put(own->layout->serial, key, set, bytes);
    struct block *block = set ? retain(set->blocks[own->column % COLUMNS_AT_ONCE]) : NULL;
    release(set);
    return block;
}

static struct block *load_ends(struct column_loader *loader, size_t index, struct error *err)
{
    const struct layout *layout = ((const struct loader *)loader)->layout;
    uint32_t rows = rows_in_block(layout_slots(layout, SCOPE_EDGES), index);
    struct block *block = block_new_fixed(ENDPOINTS_TYPE, rows, err);
    for (uint32_t row = 0; block && row < rows; row++)
        ((struct endpoints *)(void *)block->data)[row] =
            layout_ends(layout, index * BLOCK_ROWS + row);
    return block;
}

static void destroy_loader(void *object)
{
    release(((struct loader *)object)->layout);
    free(object);
}

static struct column *lazy_column(const struct layout *layout, enum scope scope, int32_t index,
                                  uint64_t slots, struct error *err)
{
    struct loader *own = shared_new(sizeof *own, destroy_loader, err);
    if (!own)
        return NULL;
    bool ends = index == COLUMN_SOURCE;
    own->loader.load = ends ? load_ends : load_values;
    own->layout = retain(layout);
    own->scope = scope;
    own->column = index;
    struct column *column =
        column_lazy(ends ? ENDPOINTS_TYPE : stored_column_at(&layout->scopes[scope], index)->type,
                    slots, NULL, &own->loader, err);
    release(own);
    return column;
}

static bool attach_scope(struct layout *layout, struct graph *graph, enum scope scope,
                         struct error *err)
{
    struct attribute_batch batch = {0};
    bool ok = true;
    for (int32_t i = FIRST_ATTRIBUTE; ok && i < stored_column_count(&layout->scopes[scope]); i++) {
        struct stored_column *stored = stored_column_at(&layout->scopes[scope], i);
        if (!is_loaded(layout, scope, i))
            continue;
        struct column *column = lazy_column(layout, scope, i, graph->scopes[scope].slots, err);
        if ((ok = column && batch_set(&batch, stored->name, column, err)))
            stored->lineage = column->lineage;
        release(column);
    }
    return batch_finish(&batch, ok, graph, scope, err);
}

bool columns_attach(struct layout *layout, struct graph *graph, struct error *err)
{
    struct elements *edges = &graph->scopes[SCOPE_EDGES];
    uint64_t count = layout_slots(layout, SCOPE_EDGES);
    bool ok =
        elements_fill(edges, count, err) &&
        graph_take_column(&graph->endpoints,
                          lazy_column(layout, SCOPE_EDGES, COLUMN_SOURCE, count, err)) &&
        (!layout->has_edge_ids ||
         graph_take_column(&edges->ids, lazy_column(layout, SCOPE_EDGES, COLUMN_ID, count, err)));
    for (enum scope scope = 0; ok && scope < SCOPE_COUNT; scope++)
        ok = attach_scope(layout, graph, scope, err);
    return ok;
}
