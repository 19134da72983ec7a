#include "formats/annnet/store/cells.h"

#include "model/base/number.h"
#include "model/base/parallel.h"
#include "model/values/scalar.h"

#include <stdlib.h>

#define EXACT_INTEGER_MAX 9007199254740992.0

struct loading {
    struct cells *cells;
    const struct column *column;
    _Atomic uint64_t bytes; /* a dictionary lets each block be far larger than the table */
};

static bool load_block(void *context, size_t index, struct error *err)
{
    struct loading *loading = context;
    struct block *block = column_block_once(loading->column, index, err);
    loading->cells->blocks[index] = block;
    uint64_t bytes = block ? block_bytes(block) : 0;
    return block &&
           (memory_holds(atomic_fetch_add(&loading->bytes, bytes) + bytes) || error_memory(err));
}

bool an_cells_load(struct cells *cells, const struct column *column, struct error *err)
{
    *cells = (struct cells){.type = column ? column->type : TEXT_TYPE};
    if (!column || column->slots == 0)
        return true;
    cells->blocks = calloc(blocks_for(column->slots), sizeof *cells->blocks);
    if (!cells->blocks)
        return error_memory(err);
    cells->rows = column->slots;
    /* The first block alone: it does the work that all blocks share, on all cores. */
    struct loading loading = {cells, column, 0};
    struct block *first = column_block(column, 0, err);
    release(first);
    if (first && parallel_for(blocks_for(cells->rows), load_block, &loading, err))
        return true;
    an_cells_free(cells);
    return false;
}

void an_cells_free(struct cells *cells)
{
    for (size_t i = 0; i < blocks_for(cells->rows); i++)
        release(cells->blocks[i]);
    free(cells->blocks);
    *cells = (struct cells){0};
}

bool an_cell_real(enum kind kind, struct cell cell, double *number)
{
    if (cell.missing || !kind_is_number(kind))
        return false;
    union scalar value = {.u64 = 0};
    memcpy(&value, cell.data, cell.size);
    switch (kind) {
    case KIND_I32:
        *number = value.i32;
        break;
    case KIND_I64:
        *number = (double)value.i64;
        break;
    case KIND_F32:
        *number = an_widen(value.f32);
        break;
    case KIND_F64:
        *number = value.f64;
        break;
    default:
        *number = (double)value.u64;
    }
    return true;
}

bool an_real(const struct cells *cells, uint64_t row, double *number)
{
    return an_cell_real(cells->type.kind, an_cell(cells, row), number);
}

int64_t an_integer(const struct cells *cells, uint64_t row, int64_t otherwise)
{
    double number;
    if (!an_real(cells, row, &number) ||
        !(number > -EXACT_INTEGER_MAX && number < EXACT_INTEGER_MAX))
        return otherwise;
    return (int64_t)number;
}

double an_widen(float number)
{
    char text[NUMBER_TEXT_MAX];
    double wide;
    return number_parse_f64(text, number_print_f32(text, number), &wide) ? wide : number;
}

bool an_read_cell(struct row_reader *reader, uint64_t slot, struct cell *cell, struct error *err)
{
    *cell = NO_CELL;
    if (!reader->column || slot >= reader->column->slots)
        return true;
    const struct block *block = row_reader_at(reader, slot, err);
    if (block)
        *cell = block_cell(block, (size_t)row_of(slot) * block->type.dimension);
    return block;
}

bool an_patch_cell(struct row_patch *patch, uint64_t slot, struct cell cell, struct error *err)
{
    struct block_builder builder = {.type = patch->old.column->type};
    block_builder_add(&builder, cell);
    struct block *row = block_builder_finish(&builder, err);
    bool ok = row && row_patch_set(patch, slot, row, 0, err);
    release(row);
    return ok;
}

struct column *an_column_make(struct type type, uint64_t rows, an_cell_maker *make, void *context,
                              struct error *err)
{
    struct column *empty = column_lazy(type, rows, NULL, NULL, err);
    struct column *column = empty ? column_copy(empty, err) : NULL;
    release(empty);
    struct block_builder builder = {.type = type};
    bool ok = column;
    for (size_t index = 0; ok && index < blocks_for(rows); index++) {
        for (uint32_t row = 0; ok && row < rows_in_block(rows, index); row++)
            ok = make(context, (uint64_t)index * BLOCK_ROWS + row, &builder, err);
        struct block *block = ok ? block_builder_finish(&builder, err) : NULL;
        column_set_block(column, index, block);
        release(block);
        ok = block;
    }
    block_builder_free(&builder);
    if (ok)
        return column;
    release(column);
    return NULL;
}
