/* A top-level field as a column that loads a block at a time. */
#include "formats/parquet/common/read_errors.h"
#include "formats/parquet/common/value.h"
#include "formats/parquet/read/assemble.h"

#include <stdlib.h>

struct field_loader {
    struct column_loader loader;
    struct pq_table *table;
    size_t field;
    const struct pq_node *node;
    _Atomic uint64_t rows_read;
    pthread_mutex_t lock;           /* for making the page caches */
    struct pq_page_cache *caches[]; /* one for each leaf */
};

static void destroy_loader(void *object)
{
    struct field_loader *loader = object;
    for (size_t i = 0; i < loader->node->leaves; i++)
        pq_page_cache_free(loader->caches[i]);
    pthread_mutex_destroy(&loader->lock);
    release(loader->table);
    free(loader);
}

static bool place_cursors(struct field_loader *loader, struct pq_cursor *cursors, uint64_t row,
                          struct error *err)
{
    size_t first_leaf = loader->table->columns[loader->field].first_leaf;
    for (size_t i = 0; i < loader->node->leaves; i++) {
        pthread_mutex_lock(&loader->lock);
        if (!loader->caches[i])
            loader->caches[i] = pq_page_cache_new(loader->table, first_leaf + i, false, err);
        cursors[i].cache = loader->caches[i];
        pthread_mutex_unlock(&loader->lock);
        if (!cursors[i].cache || !pq_cursor_seek(&cursors[i], row, err))
            return false;
    }
    return true;
}

/* Takes as many of `rows` as the cursor's page has, if those are numbers and none is null. */
static uint32_t add_numbers(const struct pq_cursor *cursor, uint32_t rows,
                            struct block_builder *builder)
{
    const struct pq_page *page = cursor->page;
    size_t width = kind_width(builder->type.kind);
    uint32_t count = page->entries - cursor->entry < rows ? page->entries - cursor->entry : rows;
    char *room = page->definitions ? NULL : buffer_room(&builder->data, count * width);
    if (!room)
        return 0;
    if (!page->values)
        memcpy(room, pq_cursor_value(cursor).data, count * width);
    for (uint32_t i = 0; page->values && i < count; i++) {
        const char *value = page->base + page->values[cursor->entry + i].offset;
        if (width == sizeof(uint64_t))
            memcpy(room + i * width, value, sizeof(uint64_t));
        else
            memcpy(room + i * width, value, sizeof(uint32_t));
    }
    builder->data.size += count * width;
    builder->cells += count;
    return count;
}

static bool add_scalars(const struct pq_node *leaf, struct pq_cursor *cursor, uint32_t rows,
                        uint64_t limit, struct block_builder *builder, struct error *err)
{
    bool direct = pq_value_is_direct(leaf);
    bool numbers = direct && kind_is_number(builder->type.kind) && leaf->physical != PQ_BOOLEAN;
    for (uint32_t row = 0; row < rows; row++) {
        uint32_t count = numbers ? add_numbers(cursor, rows - row, builder) : 0;
        if (count > 0) {
            row += count - 1;
            cursor->entry += count - 1;
            if (row + 1 < rows && !pq_cursor_advance(cursor, err))
                return false;
            continue;
        }
        struct pq_value_room room;
        struct span value = pq_cursor_value(cursor);
        bool missing = pq_cursor_definition(cursor) < leaf->definition || leaf->meaning == PQ_NULL;
        if (!missing && !direct && !pq_value_show(leaf, &value, &room))
            return pq_too_many_digits(err);
        if (builder->data.size + value.size > limit)
            return pq_bomb(err);
        block_builder_add(builder, (struct cell){value.data, value.size, missing});
        if (row + 1 < rows && !pq_cursor_advance(cursor, err))
            return false;
    }
    return true;
}

static bool add_json(const struct pq_node *field, struct pq_cursor *cursors, uint32_t rows,
                     uint64_t limit, struct block_builder *builder, struct error *err)
{
    struct buffer text = {0};
    bool ok = true;
    for (uint32_t row = 0; ok && row < rows; row++) {
        bool missing =
            field->repetition == PQ_OPTIONAL && cursors->page && pq_cursor_definition(cursors) == 0;
        text.size = 0;
        ok = builder->data.size <= limit
                 ? pq_assemble(field, cursors, &text, limit - builder->data.size, err)
                 : pq_bomb(err);
        if (ok)
            block_builder_add(builder, (struct cell){text.data, text.size, missing});
    }
    buffer_free(&text);
    return ok;
}

static bool add_rows(struct field_loader *loader, uint64_t first, uint32_t rows,
                     struct block_builder *builder, struct error *err)
{
    const struct pq_table *table = loader->table;
    const struct pq_node *node = loader->node;
    struct pq_cursor only = {0}; /* threads that scan would queue for the allocator */
    struct pq_cursor *cursors = node->leaves == 1 ? &only : calloc(node->leaves, sizeof *cursors);
    if (!cursors)
        return error_memory(err);
    /* The builder may hold rows of another table. */
    uint64_t limit = builder->data.size + pq_allowance(table->size);
    bool ok = place_cursors(loader, cursors, first, err) &&
              (builder->type.kind == KIND_JSON ? add_json : add_scalars)(node, cursors, rows, limit,
                                                                         builder, err);
    /* After a row group's last row, or as many as the table has, a pass has most likely moved on.
     */
    uint64_t before = atomic_fetch_add(&loader->rows_read, rows);
    bool moved_on = ok && (pq_group_of(table, first) != pq_group_of(table, first + rows) ||
                           before / table->public.rows != (before + rows) / table->public.rows);
    for (size_t i = 0; i < node->leaves; i++) {
        release(cursors[i].page);
        if (moved_on)
            pq_page_cache_clear(cursors[i].cache);
    }
    if (cursors != &only)
        free(cursors);
    return ok || pq_blame(table, loader->field, err);
}

bool parquet_add_rows(const struct column *column, uint64_t first, uint32_t rows,
                      struct block_builder *builder, struct error *err)
{
    return add_rows((struct field_loader *)column->loader, first, rows, builder, err);
}

static struct block *load_block(struct column_loader *base, size_t index, struct error *err)
{
    struct field_loader *loader = (struct field_loader *)base;
    const struct parquet_table *table = &loader->table->public;
    struct block_builder builder = {.type = table->fields[loader->field].type};
    if (add_rows(loader, (uint64_t)index * BLOCK_ROWS, rows_in_block(table->rows, index), &builder,
                 err))
        return block_builder_finish(&builder, err);
    block_builder_free(&builder);
    return NULL;
}

struct column *parquet_column(const struct parquet_table *table, size_t field, struct error *err)
{
    const struct pq_node *node = pq_table_of(table)->columns[field].node;
    struct field_loader *loader = calloc(1, sizeof *loader + node->leaves * sizeof(void *));
    if (!loader) {
        error_memory(err);
        return NULL;
    }
    *loader = (struct field_loader){.loader.load = load_block,
                                    .table = retain(table),
                                    .field = field,
                                    .node = node,
                                    .lock = PTHREAD_MUTEX_INITIALIZER};
    shared_init(&loader->loader.shared, destroy_loader);
    struct column *column =
        column_lazy(table->fields[field].type, table->rows, NULL, &loader->loader, err);
    release(loader);
    return column;
}
