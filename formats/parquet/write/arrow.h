/* Keeps a table's Arrow schema true of what is written. */
#ifndef FORMATS_PARQUET_WRITE_ARROW_H
#define FORMATS_PARQUET_WRITE_ARROW_H

#include "formats/parquet/read/hints.h"
#include "formats/parquet/write/encode.h"

/* As pq_values_fit, for what only the Arrow field of the target's old column rules out. */
MUST_CHECK bool pq_arrow_values_fit(struct pq_target *target, uint64_t rows, bool *fit,
                                    struct error *err);

/*
 * The value of ARROW_KEY for the new table, in which each column that keeps its type keeps its
 * field. It stays empty if none is needed, or the old one is damaged. `pandas` may be empty.
 */
MUST_CHECK bool pq_arrow_write(const struct pq_layout *layout, struct span pandas,
                               struct buffer *out, struct error *err);

#endif
