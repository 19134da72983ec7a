#include "formats/bxnet/write/column.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>

/* From this many new bytes in a row on, numbers are worth all cores and some haste. */
#define BULK_MIN ((uint64_t)2 << 20)
/* A block is loaded for each part of the content that it reaches into, so it must be short. */
#define PULLED_BLOCK_MAX ((uint64_t)256 << 10)

static bool has_block(const struct earlier_column *earlier, const struct column *column,
                      size_t index)
{
    return earlier->column && type_equal(earlier->column->type, column->type) &&
           rows_in_block(earlier->column->slots, index) == rows_in_block(column->slots, index) &&
           column_block_same(earlier->column, column, index);
}

static const struct earlier_column *earlier_with_block(const struct column_plan *plan, size_t index)
{
    for (size_t i = 0; i < EARLIER_COUNT; i++)
        if (has_block(&plan->earlier_files[i], plan->column, index))
            return &plan->earlier_files[i];
    return NULL;
}

static bool has_all_blocks(const struct earlier_column *earlier, const struct column *column)
{
    if (earlier->column == column)
        return true;
    if (!earlier->column || earlier->column->slots != column->slots)
        return false;
    for (size_t i = 0; i < blocks_for(column->slots); i++)
        if (!has_block(earlier, column, i))
            return false;
    return true;
}

static const struct earlier_column *earlier_with_all(const struct column_plan *plan)
{
    for (size_t i = 0; i < EARLIER_COUNT; i++)
        if (has_all_blocks(&plan->earlier_files[i], plan->column))
            return &plan->earlier_files[i];
    return NULL;
}

static size_t cell_count(const struct block *block)
{
    return (size_t)block->rows * block->type.dimension;
}

/* A block's share of a column whose cells vary, in the units of bx_values_starts. */
static bool find_share(const struct earlier_column *earlier, size_t index, struct extent *share,
                       struct error *err)
{
    const uint64_t *starts = bx_values_starts(earlier->stream, earlier->values, err);
    if (starts)
        *share = (struct extent){starts[index], starts[index + 1] - starts[index]};
    return starts;
}

static uint64_t share_of(const struct block *block)
{
    bool strings = block->type.kind == KIND_STRING;
    uint64_t size = 0;
    for (size_t i = 0; i < cell_count(block); i++) {
        struct cell cell = block_cell(block, i);
        size += (strings ? sizeof(uint32_t) : 0) + (cell.missing ? 0 : cell.size);
    }
    return strings ? size : size / sizeof(struct member);
}

static bool measure_block(const struct column_plan *plan, size_t index, uint64_t *size,
                          struct error *err)
{
    const struct earlier_column *earlier = earlier_with_block(plan, index);
    if (earlier) {
        struct extent share = {0};
        bool ok = find_share(earlier, index, &share, err);
        *size = share.size;
        return ok;
    }
    struct block *block = column_block(plan->column, index, err);
    if (!block)
        return false;
    *size = share_of(block);
    release(block);
    return true;
}

static bool measure_varying(const struct column_plan *plan, struct error *err)
{
    struct values *values = plan->values;
    size_t blocks = blocks_for(values->slots);
    uint64_t *starts = calloc(blocks + 1, sizeof *starts);
    if (!starts)
        return error_memory(err);
    for (size_t i = 0; i < blocks; i++) {
        if (!measure_block(plan, i, &starts[i + 1], err)) {
            free(starts);
            return false;
        }
        starts[i + 1] += starts[i];
    }
    uint64_t total = starts[blocks];
    bool strings = values->type.kind == KIND_STRING;
    values->extent.size = strings ? total : bx_members_size(values->type, values->slots, total);
    values->starts = bx_starts_new(starts, err);
    if (!strings && total > UINT32_MAX)
        return error_set(err, EINVAL, "%s has more members in all than BXNet can count; split it",
                         QUOTE(values->name, strlen(values->name)));
    return values->starts;
}

bool bx_column_measure(const struct column_plan *plan, struct error *err)
{
    struct values *values = plan->values;
    values->type = plan->column->type;
    values->slots = plan->column->slots;
    if (kind_width(values->type.kind) > 0) {
        values->extent.size = values->slots * values_row_size(values->type);
        return true;
    }
    const struct earlier_column *earlier = earlier_with_all(plan);
    if (!earlier)
        return measure_varying(plan, err);
    values->extent.size = earlier->values->extent.size;
    values->starts = retain(earlier->values->starts);
    return true;
}

/* One pass over the blocks of a column. A multi-category takes one for each of its parts. */
struct pass {
    const struct column_plan *plan;
    struct sink *sink;
    enum member_part part;
};

/* Where a block's members start in the new file. That was measured, so no stream is needed. */
static uint64_t first_entry(const struct pass *pass, size_t index)
{
    return bx_values_starts(NULL, pass->plan->values, pass->sink->err)[index];
}

/* Copies the block if it can, and says whether that is done. */
static bool copy_block(const struct pass *pass, size_t index)
{
    const struct earlier_column *earlier = earlier_with_block(pass->plan, index);
    if (!earlier)
        return false;
    const struct values *from = earlier->values;
    struct extent range;
    if (kind_width(from->type.kind) > 0) {
        range = values_fixed_block(from, index);
    } else if (!find_share(earlier, index, &range, pass->sink->err)) {
        pass->sink->failed = true;
        return true;
    } else if (from->type.kind == KIND_STRING) {
        range.offset += from->extent.offset;
    } else if (pass->part != PART_OFFSETS) {
        range = bx_members_part(from, pass->part, range.offset, range.size);
    } else if (range.offset == first_entry(pass, index)) {
        range = bx_members_part(from, PART_OFFSETS, (uint64_t)index * BLOCK_ROWS,
                                rows_in_block(from->slots, index));
    } else {
        return false;
    }
    bx_sink_copy(pass->sink, earlier->stream, range);
    return true;
}

static bool encode_strings(const struct pass *pass, const struct block *block)
{
    for (size_t i = 0; i < cell_count(block); i++) {
        struct cell cell = block_cell(block, i);
        if (cell.size >= MISSING_STRING)
            return error_set(pass->sink->err, EINVAL,
                             "BXNet cannot store a string of 4 GiB or more; shorten it");
        uint32_t size = cell.missing ? MISSING_STRING : (uint32_t)cell.size;
        bx_sink_write(pass->sink, &size, sizeof size);
        bx_sink_write(pass->sink, cell.data, cell.missing ? 0 : cell.size);
    }
    return true;
}

static void encode_members(const struct pass *pass, const struct block *block, size_t index)
{
    size_t field =
        pass->part == PART_CODES ? offsetof(struct member, code) : offsetof(struct member, weight);
    uint32_t offsets[BLOCK_ROWS];
    uint32_t offset = (uint32_t)first_entry(pass, index);
    for (uint32_t row = 0; row < block->rows; row++) {
        struct cell cell = block_cell(block, row);
        size_t size = cell.missing ? 0 : cell.size;
        offsets[row] = offset;
        offset += (uint32_t)(size / sizeof(struct member));
        for (size_t at = 0; pass->part != PART_OFFSETS && at < size; at += sizeof(struct member))
            bx_sink_write(pass->sink, (const char *)cell.data + at + field, sizeof(uint32_t));
    }
    if (pass->part == PART_OFFSETS)
        bx_sink_write(pass->sink, offsets, block->rows * sizeof *offsets);
}

/* Edits obey the rules, but a graph that comes from another format may not. */
static bool refuse_missing(const struct column_plan *plan, const struct block *block, size_t index,
                           struct error *err)
{
    struct block *present = column_block(plan->present, index, err);
    bool ok = present;
    for (size_t i = 0; ok && i < cell_count(block); i++) {
        size_t row = i / block->type.dimension;
        if (block->missing[i] && present->data[row])
            ok = error_set(err, EINVAL,
                           "%s has no value at id %zu, and in BXNet only a string or a category "
                           "can be missing; give it one",
                           QUOTE(plan->values->name, strlen(plan->values->name)),
                           index * BLOCK_ROWS + row);
    }
    release(present);
    return ok;
}

static bool encode_block(const struct pass *pass, const struct block *block, size_t index)
{
    if (block->type.kind == KIND_STRING)
        return encode_strings(pass, block);
    if (block->missing && !refuse_missing(pass->plan, block, index, pass->sink->err))
        return false;
    if (block->width > 0)
        bx_sink_write(pass->sink, block->data, cell_count(block) * block->width);
    else
        encode_members(pass, block, index);
    return true;
}

static void write_block(const struct pass *pass, size_t index)
{
    struct block *block = column_block_once(pass->plan->column, index, pass->sink->err);
    if (!block || !encode_block(pass, block, index))
        pass->sink->failed = true;
    release(block);
}

/* A content_reader for a column of fixed width. */
static bool read_cells(const void *context, struct extent part, char *out, struct error *err)
{
    const struct column_plan *plan = context;
    uint64_t block_size = values_row_size(plan->column->type) * BLOCK_ROWS;
    for (uint64_t at = part.offset; at < extent_end(part);) {
        size_t index = (size_t)(at / block_size);
        uint64_t size = block_size - at % block_size;
        size = size < extent_end(part) - at ? size : extent_end(part) - at;
        struct block *block = column_block_once(plan->column, index, err);
        bool ok = block && (!block->missing || refuse_missing(plan, block, index, err));
        if (ok)
            out = mempcpy(out, block->data + at % block_size, (size_t)size);
        release(block);
        if (!ok)
            return false;
        at += size;
    }
    return true;
}

/* Writes block `first` of a fixed width and the new ones that follow. Returns the next block. */
static size_t write_fixed_run(const struct pass *pass, size_t first)
{
    const struct column *column = pass->plan->column;
    size_t end = first + 1;
    while (end < blocks_for(column->slots) && !earlier_with_block(pass->plan, end))
        end++;
    uint64_t row = values_row_size(column->type);
    uint64_t rows =
        (uint64_t)(end - 1 - first) * BLOCK_ROWS + rows_in_block(column->slots, end - 1);
    struct sink *sink = pass->sink;
    bool bulk = rows * row >= BULK_MIN;
    /* A save must hardly grow the file. The active bytes are too small a part of it to do so. */
    if (bulk)
        sink->haste =
            sink->is_new_file || column == pass->plan->present ? HASTE_ALWAYS : HASTE_IF_AS_SMALL;
    if (bulk && row * BLOCK_ROWS <= PULLED_BLOCK_MAX)
        bx_sink_pull(sink, read_cells, pass->plan,
                     (struct extent){row * BLOCK_ROWS * first, rows * row});
    else
        for (size_t i = first; !sink->failed && i < end; i++)
            write_block(pass, i);
    sink->haste = HASTE_NEVER;
    return end;
}

static void write_blocks(const struct pass *pass)
{
    const struct column *column = pass->plan->column;
    for (size_t i = 0; !pass->sink->failed && i < blocks_for(column->slots);) {
        if (copy_block(pass, i))
            i++;
        else if (kind_width(column->type.kind) > 0)
            i = write_fixed_run(pass, i);
        else
            write_block(pass, i++);
    }
}

static void write_members(const struct column_plan *plan, struct sink *sink)
{
    const struct values *values = plan->values;
    struct pass pass = {plan, sink, PART_OFFSETS};
    uint32_t entries = (uint32_t)bx_members_entries(values);
    bx_sink_put_u64(sink, values->slots + 1);
    write_blocks(&pass);
    bx_sink_put(sink, &entries, sizeof entries);
    bx_sink_put_u64(sink, entries);
    pass.part = PART_CODES;
    write_blocks(&pass);
    pass.part = PART_WEIGHTS;
    if (values->type.kind == KIND_WEIGHTED_MULTICATEGORY)
        write_blocks(&pass);
}

void bx_column_write(const struct column_plan *plan, struct sink *sink)
{
    struct values *values = plan->values;
    bx_sink_put_u64(sink, values->extent.size);
    values->extent.offset = sink->size;
    const struct earlier_column *earlier = earlier_with_all(plan);
    if (earlier)
        bx_sink_copy(sink, earlier->stream, earlier->values->extent);
    else if (kind_width(values->type.kind) > 0 || values->type.kind == KIND_STRING)
        write_blocks(&(struct pass){.plan = plan, .sink = sink});
    else
        write_members(plan, sink);
}
