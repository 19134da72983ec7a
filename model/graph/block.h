/*
 * A block is up to BLOCK_ROWS consecutive values of a column. Blocks are loaded and shared whole.
 */
#ifndef MODEL_GRAPH_BLOCK_H
#define MODEL_GRAPH_BLOCK_H

#include "model/base/shared.h"
#include "model/graph/type.h"

#define BLOCK_ROWS 4096u

/* One element of a value. A missing cell of a fixed-width kind is stored as zeros. */
struct cell {
    const void *data;
    size_t size;
    bool missing;
};

/* Immutable once shared. Cell `row * dimension + element` is one element of a row's value. */
struct block {
    struct shared shared;
    uint64_t serial;
    struct type type;
    uint32_t rows;
    uint32_t width;   /* kind_width */
    char *data;       /* aligned for any kind */
    size_t *offsets;  /* where cells vary: cell i is data[offsets[i]] up to data[offsets[i + 1]] */
    uint8_t *missing; /* a flag for each cell; NULL when none is missing */
    bool packed;      /* see block_of_flags */
    bool charged;     /* to the cache; private to settle.c */
};

static inline size_t blocks_for(uint64_t slots)
{
    return (size_t)((slots + BLOCK_ROWS - 1) / BLOCK_ROWS);
}

static inline uint32_t rows_in_block(uint64_t slots, size_t index)
{
    uint64_t first = (uint64_t)index * BLOCK_ROWS;
    if (first >= slots)
        return 0;
    return slots - first < BLOCK_ROWS ? (uint32_t)(slots - first) : BLOCK_ROWS;
}

static inline struct cell block_cell(const struct block *block, size_t index)
{
    bool missing = block->missing && block->missing[index];
    if (block->width > 0)
        return (struct cell){block->data + index * block->width, block->width, missing};
    size_t start = block->offsets[index];
    return (struct cell){block->data + start, block->offsets[index + 1] - start, missing};
}

/* Of a block of bools, packed or not. */
static inline bool block_flag(const struct block *block, uint32_t row)
{
    return block->packed ? (unsigned char)block->data[row / 8] >> row % 8 & 1
                         : block->data[row] != 0;
}

/* The caller gives it its arrays, from malloc. NULL for want of memory. */
struct block *block_new_empty(struct type type, uint32_t rows);
/* A block of a fixed-width kind whose `data` the caller fills before sharing it. */
struct block *block_new_fixed(struct type type, uint32_t rows, struct error *err);
/*
 * A block of bools to put in a column, and for nothing else: where each is 0 or 1, it is packed,
 * and `data` has a bit for each. Columns give out only unpacked blocks.
 */
struct block *block_of_flags(const char *flags, uint32_t rows, struct error *err);
/* A packed block again with a byte for each bool. It has the same serial. */
struct block *block_unpacked(const struct block *block, struct error *err);
size_t block_bytes(const struct block *block); /* memory it holds */
/* Bit for bit, so a NaN equals itself. The types must be equal. */
bool block_rows_equal(const struct block *a, uint32_t row_a, const struct block *b, uint32_t row_b);

/* Collects cells in order. Starts as {.type = ...}; failure is sticky until finish. */
struct block_builder {
    struct type type;
    size_t cells;
    struct buffer data;
    struct buffer offsets;
    struct buffer missing;
};

void block_builder_add(struct block_builder *builder, struct cell cell);
void block_builder_add_row(struct block_builder *builder, const struct block *from, uint32_t row);
/* Leaves the builder empty and ready for the next block, also when it fails. */
struct block *block_builder_finish(struct block_builder *builder, struct error *err);
void block_builder_free(struct block_builder *builder);

#endif
