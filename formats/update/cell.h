/* Prints a value of a Parquet table as a cell of `update`, for the attribute that will take it. */
#ifndef FORMATS_UPDATE_CELL_H
#define FORMATS_UPDATE_CELL_H

#include "model/graph/block.h"

/*
 * `wanted` is the attribute's type, or of dimension 0 if the cells will decide that. A null adds
 * nothing. The caller checks `out` and `scratch`.
 */
MUST_CHECK bool update_cell_print(struct buffer *out, const struct block *block, uint32_t row,
                                  struct type wanted, struct buffer *scratch, struct error *err);

#endif
