/* Reads what Parquet's own schema lacks, such as categoricals, from Arrow's and pandas's. */
#ifndef FORMATS_PARQUET_READ_HINTS_H
#define FORMATS_PARQUET_READ_HINTS_H

#include "formats/parquet/common/arrow.h"
#include "formats/parquet/read/table.h"

/* Sets each leaf's `hint` and `labels_max`, once the footer is read. */
MUST_CHECK bool pq_hints_read(struct pq_table *table, struct error *err);

/* Sets `in` to the table's Arrow message, and returns its Schema; 0 if it has none that fits. */
size_t pq_arrow_schema(const struct parquet_table *table, struct flat *in);
size_t pq_arrow_field(const struct parquet_table *table, size_t field, struct flat *in);

#endif
