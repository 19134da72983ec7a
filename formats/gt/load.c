#include "formats/gt/load.h"

#include "formats/gt/json_list.h"

#include <stdlib.h>

struct loader {
    struct column_loader loader;
    struct layout *layout;
    const struct property *property;
};

/* Opening checked all of this, so only a file that changed unnoticed gets here. */
static bool refuse_changed(const struct cursor *cursor, struct error *err)
{
    return gt_damage(cursor, cursor->at, err, "it has changed since it was opened; open it again");
}

static bool read_ends(const struct layout *layout, size_t index, struct block *block,
                      struct error *err)
{
    struct list_place place = ((const struct list_place *)layout->places.data)[index];
    struct cursor cursor = {layout->file, layout->big_endian, place.offset,
                            .end = layout->lists_end};
    if (index + 1 < layout->places.size / sizeof place)
        cursor.end = ((const struct list_place *)layout->places.data)[index + 1].offset;
    uint64_t nodes = layout->rows[SCOPE_NODES];
    size_t width = wire_target_width(nodes);
    struct endpoints *pairs = (struct endpoints *)block->data;
    uint64_t source = place.node;
    uint64_t left = place.left;
    bool ok = true;
    for (uint32_t row = 0; ok && row < block->rows; row++, left--) {
        for (; ok && left == 0; source++)
            ok = cursor_count(&cursor, 0, &left, err);
        const char *data = ok ? cursor_take(&cursor, width, err) : NULL;
        if (data)
            pairs[row] = (struct endpoints){source, wire_get(data, width, layout->big_endian)};
        ok =
            data && ((source < nodes && pairs[row].target < nodes) || refuse_changed(&cursor, err));
    }
    cursor_free(&cursor);
    return ok;
}

static bool read_length(struct cursor *cursor, const struct property *property, struct error *err)
{
    uint64_t length;
    return cursor_length(cursor, property->stored, &length, err) &&
           (length == property->type.dimension || refuse_changed(cursor, err));
}

static bool read_numbers(struct cursor *cursor, const struct property *property,
                         struct block *block, struct error *err)
{
    enum element element = property->stored.element;
    size_t width = element_width(element);
    bool as_stored = width == block->width && !cursor->big_endian;
    if (as_stored && !property->stored.vector)
        return file_read(cursor->file, cursor->at, block->data, block->rows * width, err);
    uint32_t dimension = block->type.dimension;
    char *out = block->data;
    for (uint32_t row = 0; row < block->rows; row++) {
        const char *data =
            read_length(cursor, property, err) ? cursor_take(cursor, dimension * width, err) : NULL;
        if (!data)
            return false;
        for (uint32_t i = 0; i < dimension; i++, out += block->width) {
            uint64_t bits = wire_get_element(data + i * width, element, cursor->big_endian);
            memcpy(out, &bits, block->width);
        }
    }
    return true;
}

static void add_text(struct block_builder *out, struct span text)
{
    block_builder_add(out, (struct cell){text.data, text.size, false});
}

static bool read_text_row(struct cursor *cursor, const struct property *property,
                          struct block_builder *out, struct buffer *scratch, struct error *err)
{
    enum element element = property->stored.element;
    struct span text;
    if (property->type.kind == KIND_JSON) {
        scratch->size = 0;
        if (!gt_list_print(scratch, cursor, element, err))
            return false;
        add_text(out, buffer_span(scratch));
        return true;
    }
    if (element == ELEMENT_LONG_DOUBLE) {
        uint64_t length;
        if (!cursor_length(cursor, property->stored, &length, err))
            return false;
        text.size = length * element_width(element);
        if ((text.data = cursor_take(cursor, text.size, err)))
            add_text(out, text);
        return text.data;
    }
    bool ok = read_length(cursor, property, err);
    for (uint32_t i = 0; ok && i < property->type.dimension; i++)
        if ((ok = cursor_string(cursor, &text, err)))
            add_text(out, text);
    return ok;
}

static struct block *load_texts(struct cursor *cursor, const struct property *property,
                                uint32_t rows, struct error *err)
{
    struct block_builder builder = {.type = property->type};
    struct buffer scratch = {0};
    bool ok = true;
    for (uint32_t row = 0; ok && row < rows; row++)
        ok = read_text_row(cursor, property, &builder, &scratch, err);
    struct block *block = ok ? block_builder_finish(&builder, err) : NULL;
    block_builder_free(&builder);
    buffer_free(&scratch);
    return block;
}

static struct block *block_if(bool filled, struct block *block)
{
    release(filled ? NULL : block);
    return filled ? block : NULL;
}

static struct block *load_values(struct column_loader *base, size_t index, struct error *err)
{
    const struct loader *loader = (const struct loader *)base;
    const struct property *property = loader->property;
    uint32_t rows = rows_in_block(loader->layout->rows[property->scope], index);
    struct cursor cursor = property_cursor(loader->layout, property, index);
    struct block *block;
    if (kind_width(property->type.kind) == 0)
        block = load_texts(&cursor, property, rows, err);
    else if ((block = block_new_fixed(property->type, rows, err)))
        block = block_if(read_numbers(&cursor, property, block, err), block);
    cursor_free(&cursor);
    return block;
}

static struct block *load_ends(struct column_loader *base, size_t index, struct error *err)
{
    const struct layout *layout = ((const struct loader *)base)->layout;
    struct block *block =
        block_new_fixed(ENDPOINTS_TYPE, rows_in_block(layout->rows[SCOPE_EDGES], index), err);
    return block_if(block && read_ends(layout, index, block, err), block);
}

static void loader_destroy(void *object)
{
    release(((struct loader *)object)->layout);
    free(object);
}

struct column *gt_lazy_column(const struct layout *layout, const struct property *property,
                              struct error *err)
{
    struct loader *loader = shared_new(sizeof *loader, loader_destroy, err);
    if (!loader)
        return NULL;
    loader->loader.load = property ? load_values : load_ends;
    loader->layout = retain(layout);
    loader->property = property;
    struct column *column = column_lazy(property ? property->type : ENDPOINTS_TYPE,
                                        layout->rows[property ? property->scope : SCOPE_EDGES],
                                        NULL, &loader->loader, err);
    release(loader);
    return column;
}
