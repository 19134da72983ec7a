#include "model/graph/block.h"

#include "model/base/bits.h"
#include "model/base/cache.h"

#include <errno.h>
#include <stdlib.h>

static void destroy_block(void *object)
{
    struct block *block = object;
    if (block->charged)
        cache_refund(block_bytes(block));
    free(block->data);
    free(block->offsets);
    free(block->missing);
    free(block);
}

struct block *block_new_empty(struct type type, uint32_t rows)
{
    struct block *block = malloc(sizeof *block);
    if (!block)
        return NULL;
    *block = (struct block){.type = type, .rows = rows, .width = (uint32_t)kind_width(type.kind)};
    shared_init(&block->shared, destroy_block);
    block->serial = next_serial();
    return block;
}

static size_t cell_count(const struct block *block)
{
    return (size_t)block->rows * block->type.dimension;
}

struct block *block_new_fixed(struct type type, uint32_t rows, struct error *err)
{
    struct block *block = block_new_empty(type, rows);
    if (block) {
        size_t size = cell_count(block) * block->width;
        block->data = bounded_malloc(size > 0 ? size : 1);
        if (block->data)
            return block;
    }
    release(block);
    error_memory(err);
    return NULL;
}

struct block *block_of_flags(const char *flags, uint32_t rows, struct error *err)
{
    char all = 0;
    for (uint32_t row = 0; row < rows; row++)
        all = (char)(all | flags[row]);
    bool packed = (all & ~1) == 0;
    struct block *block = block_new_fixed((struct type){KIND_BOOL, 1},
                                          packed ? (uint32_t)bits_size(rows) : rows, err);
    if (!block)
        return NULL;
    block->rows = rows;
    block->packed = packed;
    if (packed)
        bits_pack(block->data, flags, rows);
    else
        memcpy(block->data, flags, rows);
    return block;
}

struct block *block_unpacked(const struct block *block, struct error *err)
{
    struct block *plain = block_new_fixed(block->type, block->rows, err);
    if (plain) {
        plain->serial = block->serial;
        bits_unpack(plain->data, block->data, block->rows);
    }
    return plain;
}

size_t block_bytes(const struct block *block)
{
    if (block->packed)
        return sizeof *block + bits_size(block->rows);
    size_t cells = cell_count(block);
    size_t bytes = sizeof *block + (block->missing ? cells : 0);
    if (block->width > 0)
        return bytes + cells * block->width;
    return bytes + (cells + 1) * sizeof *block->offsets + block->offsets[cells];
}

bool block_rows_equal(const struct block *a, uint32_t row_a, const struct block *b, uint32_t row_b)
{
    size_t dimension = a->type.dimension;
    for (size_t element = 0; element < dimension; element++) {
        struct cell x = block_cell(a, row_a * dimension + element);
        struct cell y = block_cell(b, row_b * dimension + element);
        if (x.missing != y.missing)
            return false;
        if (!x.missing && !span_equal((struct span){x.data, x.size}, (struct span){y.data, y.size}))
            return false;
    }
    return true;
}

static void add_zeros(struct buffer *buffer, size_t count)
{
    char *room = buffer_room(buffer, count);
    if (room) {
        memset(room, 0, count);
        buffer->size += count;
    }
}

/* Flags are kept only up to the last missing cell, so that most blocks never pay for them. */
static void add_missing(struct block_builder *builder, size_t width)
{
    if (builder->type.kind == KIND_CATEGORY) {
        int32_t code = CATEGORY_MISSING;
        buffer_add(&builder->data, &code, sizeof code);
        return;
    }
    add_zeros(&builder->data, width);
    add_zeros(&builder->missing, builder->cells - builder->missing.size);
    buffer_add_char(&builder->missing, 1);
}

static void add_offset(struct block_builder *builder, size_t offset)
{
    buffer_add(&builder->offsets, &offset, sizeof offset);
}

void block_builder_add(struct block_builder *builder, struct cell cell)
{
    size_t width = kind_width(builder->type.kind);
    if (width == 0)
        add_offset(builder, builder->data.size);
    if (cell.missing)
        add_missing(builder, width);
    else if (width > 0 && cell.size == 0)
        add_zeros(&builder->data, width);
    else if (width == sizeof(uint32_t))
        buffer_add(&builder->data, cell.data, sizeof(uint32_t));
    else
        buffer_add(&builder->data, cell.data, width > 0 ? width : cell.size);
    builder->cells++;
}

void block_builder_add_row(struct block_builder *builder, const struct block *from, uint32_t row)
{
    size_t dimension = from->type.dimension;
    for (size_t element = 0; element < dimension; element++)
        block_builder_add(builder, block_cell(from, row * dimension + element));
}

/* Gives away a buffer's memory, less the room it had left to grow. */
static void *take(struct buffer *buffer)
{
    void *data = buffer->data;
    void *smaller = buffer->capacity > buffer->size + 1 ? realloc(data, buffer->size + 1) : NULL;
    *buffer = (struct buffer){0};
    return smaller ? smaller : data;
}

static struct block *assemble(struct block_builder *builder, struct error *err)
{
    size_t dimension = builder->type.dimension;
    if (dimension == 0 || builder->cells % dimension != 0 ||
        builder->cells / dimension > BLOCK_ROWS) {
        error_set(err, EINVAL, "%zu cells do not make a block of %s", builder->cells,
                  type_name(builder->type).text);
        return NULL;
    }
    if (kind_width(builder->type.kind) == 0)
        add_offset(builder, builder->data.size);
    if (builder->missing.size > 0)
        add_zeros(&builder->missing, builder->cells - builder->missing.size);
    bool whole =
        buffer_text(&builder->data) && !builder->offsets.failed && !builder->missing.failed;
    struct block *block =
        whole ? block_new_empty(builder->type, (uint32_t)(builder->cells / dimension)) : NULL;
    if (!block) {
        error_memory(err);
        return NULL;
    }
    block->data = take(&builder->data);
    block->offsets = take(&builder->offsets);
    block->missing = take(&builder->missing);
    return block;
}

struct block *block_builder_finish(struct block_builder *builder, struct error *err)
{
    struct block *block = assemble(builder, err);
    block_builder_free(builder);
    return block;
}

void block_builder_free(struct block_builder *builder)
{
    buffer_free(&builder->data);
    buffer_free(&builder->offsets);
    buffer_free(&builder->missing);
    builder->cells = 0;
}
