#include "model/graph/rows.h"

#include "model/base/parallel.h"
#include "model/base/search.h"
#include "model/graph/graph.h"

#include <stdlib.h>

static int compare_slots(const void *a, const void *b)
{
    uint32_t left = *(const uint32_t *)a;
    uint32_t right = *(const uint32_t *)b;
    return (left > right) - (left < right);
}

void slot_list_sort(struct buffer *list)
{
    size_t rising = 1;
    while (rising < slot_list_count(list) &&
           slot_list_at(list, rising - 1) <= slot_list_at(list, rising))
        rising++;
    if (rising < slot_list_count(list))
        qsort(list->data, slot_list_count(list), sizeof(uint32_t), compare_slots);
}

size_t slot_list_position(const struct buffer *list, uint64_t slot)
{
    size_t low = 0;
    SEARCH_PAST(low, slot_list_count(list), i, slot_list_at(list, i) < slot);
    return low;
}

bool slot_list_has(const struct buffer *list, uint64_t slot)
{
    size_t low = slot_list_position(list, slot);
    return low < slot_list_count(list) && slot_list_at(list, low) == slot;
}

void slot_list_subtract(const struct buffer *list, const struct buffer *except, struct buffer *out)
{
    for (size_t i = 0; i < slot_list_count(list); i++) {
        if (!slot_list_has(except, slot_list_at(list, i)))
            slot_list_add(out, slot_list_at(list, i));
    }
}

const struct block *row_reader_at(struct row_reader *reader, uint64_t slot, struct error *err)
{
    size_t index = (size_t)(slot / BLOCK_ROWS);
    if (!reader->block || reader->index != index) {
        release(reader->block);
        reader->block = column_block(reader->column, index, err);
        reader->index = index;
    }
    return reader->block;
}

void row_reader_free(struct row_reader *reader)
{
    release(reader->block);
    reader->block = NULL;
}

/* `*copy` is the private copy of `column`, made when first needed. Takes over `block`. */
static bool put_block(const struct column *column, struct column **copy, size_t index,
                      struct block *block, struct error *err)
{
    if (block && !*copy)
        *copy = column_copy(column, err);
    bool ok = block && *copy;
    if (ok)
        column_set_block(*copy, index, block);
    release(block);
    return ok;
}

static bool put_column(struct column **place, struct column *copy, bool ok)
{
    if (ok && copy)
        graph_set_column(place, copy);
    release(copy);
    return ok;
}

static void keep_rows_before(struct row_patch *patch, uint32_t row)
{
    for (; patch->built < row; patch->built++)
        block_builder_add_row(&patch->builder, patch->old.block, patch->built);
}

static bool close_block(struct row_patch *patch, struct error *err)
{
    if (patch->built == 0)
        return true;
    keep_rows_before(patch, patch->old.block->rows);
    patch->built = 0;
    return put_block(patch->old.column, &patch->result, patch->old.index,
                     block_builder_finish(&patch->builder, err), err);
}

bool row_patch_set(struct row_patch *patch, uint64_t slot, const struct block *from, uint32_t row,
                   struct error *err)
{
    if (slot / BLOCK_ROWS != patch->old.index && !close_block(patch, err))
        return false;
    const struct block *old = row_reader_at(&patch->old, slot, err);
    if (!old)
        return false;
    if (block_rows_equal(old, row_of(slot), from, row))
        return true;
    patch->builder.type = old->type;
    keep_rows_before(patch, row_of(slot));
    block_builder_add_row(&patch->builder, from, row);
    patch->built++;
    return true;
}

bool row_patch_finish(struct row_patch *patch, bool ok, struct column **place, struct error *err)
{
    ok = ok && close_block(patch, err);
    row_reader_free(&patch->old);
    block_builder_free(&patch->builder);
    return put_column(place, patch->result, ok);
}

bool rows_assign(struct column **place, const struct buffer *slots, const struct block *from,
                 uint32_t row, struct error *err)
{
    struct row_patch patch = {.old.column = *place};
    bool ok = true;
    for (size_t i = 0; ok && i < slot_list_count(slots); i++)
        ok = row_patch_set(&patch, slot_list_at(slots, i), from, row, err);
    return row_patch_finish(&patch, ok, place, err);
}

static size_t row_bytes(struct type type)
{
    return kind_width(type.kind) * type.dimension;
}

bool rows_all_equal(const struct block *a, const struct block *b)
{
    if (a->width > 0 && !a->missing && !b->missing)
        return memcmp(a->data, b->data, a->rows * row_bytes(a->type)) == 0;
    for (uint32_t row = 0; row < a->rows; row++) {
        if (!block_rows_equal(a, row, b, row))
            return false;
    }
    return true;
}

struct flattening {
    const struct column *column;
    char *values;
};

static bool flatten_block(void *context, size_t index, struct error *err)
{
    const struct flattening *job = context;
    struct block *block = column_block(job->column, index, err);
    if (!block)
        return false;
    size_t size = row_bytes(block->type);
    memcpy(job->values + index * BLOCK_ROWS * size, block->data, block->rows * size);
    release(block);
    return true;
}

void *rows_flatten(const struct column *column, uint64_t slots, struct error *err)
{
    uint64_t rows = slots > column->slots ? slots : column->slots;
    struct flattening job = {column, array_new(rows, row_bytes(column->type), err)};
    if (job.values && parallel_for(blocks_for(column->slots), flatten_block, &job, err))
        return job.values;
    free(job.values);
    return NULL;
}

static bool unflatten_block(const struct column *column, struct column **copy, size_t index,
                            const char *values, struct error *err)
{
    struct block *old = column_block(column, index, err);
    if (!old)
        return false;
    uint32_t rows = old->rows;
    size_t size = rows * row_bytes(column->type);
    bool same = memcmp(old->data, values, size) == 0;
    release(old);
    if (same)
        return true;
    struct block *block = block_new_fixed(column->type, rows, err);
    if (block)
        memcpy(block->data, values, size);
    return put_block(column, copy, index, block, err);
}

bool rows_unflatten(struct column **place, const void *values, struct error *err)
{
    const struct column *column = *place;
    size_t stride = BLOCK_ROWS * row_bytes(column->type);
    struct column *copy = NULL;
    bool ok = true;
    for (size_t index = 0; ok && index < blocks_for(column->slots); index++)
        ok = unflatten_block(column, &copy, index, (const char *)values + index * stride, err);
    return put_column(place, copy, ok);
}

struct column *rows_column(struct type type, uint64_t slots, const void *values, struct error *err)
{
    static const uint64_t zero = 0;
    struct column *column =
        column_filled(type, slots, (struct cell){&zero, kind_width(type.kind), false}, err);
    if (column && rows_unflatten(&column, values, err))
        return column;
    release(column);
    return NULL;
}
