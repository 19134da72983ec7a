/* A whole column of scalars in memory, for reading in any order. */
#ifndef FORMATS_ANNNET_STORE_CELLS_H
#define FORMATS_ANNNET_STORE_CELLS_H

#include "model/graph/rows.h"

#define TEXT_TYPE ((struct type){KIND_STRING, 1})
#define JSON_TYPE ((struct type){KIND_JSON, 1})
#define INTEGER_TYPE ((struct type){KIND_I64, 1})
#define REAL_TYPE ((struct type){KIND_F64, 1})
#define FLAG_TYPE ((struct type){KIND_BOOL, 1})
#define NO_CELL ((struct cell){.missing = true})

/* Starts as {0}. Every row past the end is missing. */
struct cells {
    struct type type;
    uint64_t rows;
    struct block **blocks;
};

/* `column` may be NULL. */
MUST_CHECK bool an_cells_load(struct cells *cells, const struct column *column, struct error *err);
void an_cells_free(struct cells *cells);

static inline struct cell an_cell(const struct cells *cells, uint64_t row)
{
    if (row >= cells->rows)
        return NO_CELL;
    return block_cell(cells->blocks[row / BLOCK_ROWS], row % BLOCK_ROWS);
}

static inline struct span an_cell_span(struct cell cell)
{
    return cell.missing ? span_of("") : (struct span){cell.data, cell.size};
}

static inline struct span an_text(const struct cells *cells, uint64_t row)
{
    return an_cell_span(an_cell(cells, row));
}

/* False if the cell is missing or no such number. pandas stores integers with gaps as floats. */
bool an_cell_real(enum kind kind, struct cell cell, double *number);
bool an_real(const struct cells *cells, uint64_t row, double *number);
int64_t an_integer(const struct cells *cells, uint64_t row, int64_t otherwise);
/* The double that has a float's shortest digits: 0.1 stays 0.1. */
double an_widen(float number);

/* A missing cell where the reader has no column. Valid until the reader moves. */
MUST_CHECK bool an_read_cell(struct row_reader *reader, uint64_t slot, struct cell *cell,
                             struct error *err);

MUST_CHECK bool an_patch_cell(struct row_patch *patch, uint64_t slot, struct cell cell,
                              struct error *err);

/* Sets the cell of a row, through `builder`, when a column is made. */
typedef bool an_cell_maker(void *context, uint64_t row, struct block_builder *builder,
                           struct error *err);
/* Calls `make` for each row in order. */
struct column *an_column_make(struct type type, uint64_t rows, an_cell_maker *make, void *context,
                              struct error *err);

#endif
