/* Builds a nested value, as JSON, from the levels and values of its leaves. */
#ifndef FORMATS_PARQUET_READ_ASSEMBLE_H
#define FORMATS_PARQUET_READ_ASSEMBLE_H

#include "formats/parquet/read/cursor.h"

/* Adds the row at `cursors`, one for each leaf, and moves past it. `out` may grow to `limit`. */
MUST_CHECK bool pq_assemble(const struct pq_node *field, struct pq_cursor *cursors,
                            struct buffer *out, uint64_t limit, struct error *err);

#endif
