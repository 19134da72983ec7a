/* One id in a block of whole numbers or of strings. */
#ifndef FORMATS_PARQUET_GRAPH_ID_CELL_H
#define FORMATS_PARQUET_GRAPH_ID_CELL_H

#include "model/base/number.h"
#include "model/graph/block.h"

static inline bool kind_is_whole(enum kind kind)
{
    return kind == KIND_I32 || kind == KIND_U32 || kind == KIND_I64 || kind == KIND_U64;
}

/* A negative one comes out above all slots. */
static inline uint64_t id_cell_number(const struct block *block, uint32_t row)
{
    if (block->width == sizeof(uint64_t))
        return load_u64(block->data + row * sizeof(uint64_t));
    uint32_t number = load_u32(block->data + row * sizeof number);
    return block->type.kind == KIND_I32 ? (uint64_t)(int64_t)(int32_t)number : number;
}

static inline struct span id_cell_text(const struct block *block, uint32_t row,
                                       char digits[NUMBER_TEXT_MAX])
{
    if (block->type.kind == KIND_STRING) {
        struct cell cell = block_cell(block, row);
        return (struct span){cell.data, cell.size};
    }
    uint64_t number = id_cell_number(block, row);
    char *end = block->type.kind == KIND_U64 ? number_print_u64(digits, number)
                                             : number_print_i64(digits, (int64_t)number);
    return (struct span){digits, (size_t)(end - digits)};
}

#endif
