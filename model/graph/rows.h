/* Reading and changing the rows of one column. */
#ifndef MODEL_GRAPH_ROWS_H
#define MODEL_GRAPH_ROWS_H

#include "model/graph/column.h"

static inline uint32_t row_of(uint64_t slot)
{
    return (uint32_t)(slot % BLOCK_ROWS);
}

/* A slot list is a buffer of slot numbers in rising order. */
static inline void slot_list_add(struct buffer *list, uint64_t slot)
{
    uint32_t narrow = (uint32_t)slot;
    buffer_add(list, &narrow, sizeof narrow);
}

static inline size_t slot_list_count(const struct buffer *list)
{
    return list->size / sizeof(uint32_t);
}

static inline uint64_t slot_list_at(const struct buffer *list, size_t index)
{
    uint32_t slot;
    memcpy(&slot, list->data + index * sizeof slot, sizeof slot);
    return slot;
}

void slot_list_sort(struct buffer *list); /* for one that was collected in any order */
/* The first index that a slot has, or would get. */
size_t slot_list_position(const struct buffer *list, uint64_t slot);
bool slot_list_has(const struct buffer *list, uint64_t slot);
void slot_list_subtract(const struct buffer *list, const struct buffer *except, struct buffer *out);

/* Holds on to the block it last read. Starts as {.column = ...}. */
struct row_reader {
    const struct column *column;
    struct block *block;
    size_t index;
};

/* The block that holds `slot`, borrowed until the next call. */
const struct block *row_reader_at(struct row_reader *reader, uint64_t slot, struct error *err);
void row_reader_free(struct row_reader *reader);

/* Sets rows by rising slot, and rebuilds only blocks that change. Starts as {.old.column = ...}. */
struct row_patch {
    struct row_reader old;
    struct column *result;
    struct block_builder builder; /* of old.block, up to `built` */
    uint32_t built;
};

MUST_CHECK bool row_patch_set(struct row_patch *patch, uint64_t slot, const struct block *from,
                              uint32_t row, struct error *err);
/* Frees the patch. If `ok`, puts the changed column in `place`, where anything changed. */
MUST_CHECK bool row_patch_finish(struct row_patch *patch, bool ok, struct column **place,
                                 struct error *err);
/* Gives each listed slot of the column in `place` one row's value. */
MUST_CHECK bool rows_assign(struct column **place, const struct buffer *slots,
                            const struct block *from, uint32_t row, struct error *err);

bool rows_all_equal(const struct block *a, const struct block *b);

/* A fixed-width column as one array, padded with zeros to `slots`. The caller frees it. */
void *rows_flatten(const struct column *column, uint64_t slots, struct error *err);
/* The reverse, for the column in `place`. */
MUST_CHECK bool rows_unflatten(struct column **place, const void *values, struct error *err);
/* A new column from such an array. */
struct column *rows_column(struct type type, uint64_t slots, const void *values, struct error *err);

#endif
