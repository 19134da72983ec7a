/*
 * Where a column's values are in a stream, and how they lie there:
 *
 *   fixed width     the cells
 *   string          for each cell a u32 size (or MISSING_STRING) and the bytes
 *   multi-category  u64 slots + 1, as many u32 offsets, u64 entries, their i32 codes, and, if
 *                   weighted, their f32 weights
 */
#ifndef FORMATS_BXNET_COMMON_VALUES_H
#define FORMATS_BXNET_COMMON_VALUES_H

#include "formats/bxnet/common/stream.h"
#include "formats/bxnet/common/wire.h"

/* Shared by all that describe the same bytes, in whichever file: where each block starts. */
struct block_starts;

struct values {
    const char *name; /* borrowed; for messages */
    struct type type;
    uint64_t slots;
    struct extent extent;
    struct block_starts *starts; /* NULL for a fixed width */
};

static inline uint64_t values_row_size(struct type type)
{
    return (uint64_t)kind_width(type.kind) * type.dimension;
}

/* The rows of a block, in a column of fixed width. */
static inline struct extent values_fixed_block(const struct values *values, size_t index)
{
    uint64_t row = values_row_size(values->type);
    return (struct extent){values->extent.offset + row * BLOCK_ROWS * index,
                           row * rows_in_block(values->slots, index)};
}

/* The parts of a multi-category column, in the order they are stored. Each item has 4 bytes. */
enum member_part {
    PART_OFFSETS,
    PART_CODES,
    PART_WEIGHTS,
};

uint64_t bx_members_size(struct type type, uint64_t slots, uint64_t entries);
uint64_t bx_members_entries(const struct values *values);
struct extent bx_members_part(const struct values *values, enum member_part part, uint64_t first,
                              uint64_t count);
/* Reads `count` offsets, and verifies that they rise and stay within the entries. */
MUST_CHECK bool bx_members_offsets(const struct stream *stream, const struct values *values,
                                   uint64_t first, size_t count, uint32_t *out, struct error *err);

/* Takes over `known`, also when it fails. With NULL they are found when first wanted. */
struct block_starts *bx_starts_new(uint64_t *known, struct error *err);
/*
 * One number for each block and one for the end: bytes into the extent for strings, entries for
 * multi-categories. Borrowed. The first call reads and verifies the framing of the whole column.
 */
const uint64_t *bx_values_starts(const struct stream *stream, const struct values *values,
                                 struct error *err);

/* Says that a string's size at `offset` is wrong. Returns false. */
bool bx_string_overruns(const struct stream *stream, const struct values *values, uint64_t offset,
                        struct error *err);

#endif
