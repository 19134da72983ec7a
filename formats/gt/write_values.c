/*
 * Writes a property's values in the order of the new file's rows. What is still the origin's is
 * copied from there. Any other block is encoded once, and held until its last row is written.
 */
#include "formats/gt/writer.h"

#include <stdlib.h>

struct held_block {
    struct encoded_block *encoded;
    size_t unwritten; /* of its bytes */
};

struct values {
    const struct writer *writer;
    const struct encoder *encoder;
    const struct property *was;    /* NULL unless the origin stores it the same way */
    const struct column *original; /* the column of `was` */
    struct held_block *held;       /* for each block */
};

static void drop(struct held_block *held)
{
    if (held->encoded)
        buffer_free(&held->encoded->bytes);
    free(held->encoded);
    held->encoded = NULL;
}

/* JSON has one NaN and one `true`, so the lists that no edit changed get their own bytes back. */
static bool restore_lists(const struct values *values, size_t index, struct encoded_block *encoded,
                          struct error *err)
{
    struct block *now = column_block_once(values->encoder->attribute->column, index, err);
    struct block *old = now ? column_block_once(values->original, index, err) : NULL;
    struct cursor cursor = property_cursor(values->writer->origin, values->was, index);
    uint64_t first = cursor.at;
    const char *bytes = old ? cursor_take(&cursor, cursor.end - first, err) : NULL;
    bool ok = bytes;
    cursor.at = first;
    for (uint32_t row = 0; ok && row < old->rows && row < now->rows; row++) {
        uint64_t start = cursor.at;
        size_t size = encoded->ends[row + 1] - encoded->ends[row];
        ok = cursor_skip_value(&cursor, values->was->stored, &(uint64_t){0}, err);
        if (ok && size == cursor.at - start && block_rows_equal(now, row, old, row))
            memcpy(encoded->bytes.data + encoded->ends[row], bytes + (start - first), size);
    }
    cursor_free(&cursor);
    release(old);
    release(now);
    return ok;
}

static bool hold(const struct values *values, size_t index, struct error *err)
{
    struct held_block *held = &values->held[index];
    if (!(held->encoded = calloc(1, sizeof *held->encoded)))
        return error_memory(err);
    if (!gt_encode_block(values->encoder, index, held->encoded, err))
        return false;
    held->unwritten = held->encoded->bytes.size;
    bool has_lists = values->was && values->was->type.kind == KIND_JSON &&
                     index < blocks_for(values->original->slots);
    return !has_lists || restore_lists(values, index, held->encoded, err);
}

/* The rows are neighbours within one block. */
static bool write_run(const struct values *values, uint32_t slot, uint32_t count, struct error *err)
{
    const struct writer *writer = values->writer;
    const struct column *column = values->encoder->attribute->column;
    size_t index = slot / BLOCK_ROWS;
    if (values->was && count == rows_in_block(column->slots, index) &&
        column_block_same(column, values->original, index)) {
        const uint64_t *offsets = values->was->offsets + index;
        output_copy(writer->output, writer->origin->file, offsets[0], offsets[1] - offsets[0]);
        return true;
    }
    struct held_block *held = &values->held[index];
    if (!held->encoded && !hold(values, index, err))
        return false;
    const size_t *ends = held->encoded->ends + slot % BLOCK_ROWS;
    output_write(writer->output, held->encoded->bytes.data + ends[0], ends[count] - ends[0]);
    held->unwritten -= ends[count] - ends[0];
    if (held->unwritten == 0)
        drop(held);
    return true;
}

/* How many rows from `row` on have neighbouring slots in one block. */
static uint32_t run_length(const uint32_t *slots, uint64_t row, uint64_t rows)
{
    if (!slots)
        return rows_in_block(rows, row / BLOCK_ROWS);
    uint32_t count = 1;
    while (row + count < rows && slots[row + count] == slots[row] + count &&
           slots[row + count] % BLOCK_ROWS != 0)
        count++;
    return count;
}

bool gt_write_values(const struct writer *writer, const struct encoder *encoder,
                     const struct property *was, struct error *err)
{
    const struct column *column = encoder->attribute->column;
    size_t blocks = blocks_for(column->slots);
    struct values values = {writer, encoder, .held = array_new(blocks, sizeof *values.held, err)};
    if (!values.held)
        return false;
    if (was && stored_equal(was->stored, encoder->stored) && type_equal(was->type, column->type)) {
        values.was = was;
        values.original = graph_attribute(writer->original, was->scope, was->name);
    }
    const struct row_order *order = writer->saved->order;
    const uint32_t *slots = order ? order->slots[encoder->scope] : NULL;
    uint64_t rows = writer->saved->rows[encoder->scope];
    bool ok = true;
    for (uint64_t row = 0; ok && row < rows;) {
        uint32_t count = run_length(slots, row, rows);
        ok = write_run(&values, slots ? slots[row] : (uint32_t)row, count, err) &&
             output_ok(writer->output, err);
        row += count;
    }
    for (size_t i = 0; i < blocks; i++)
        drop(&values.held[i]);
    free(values.held);
    return ok;
}
