/* What only a table's Arrow schema or pandas's metadata says about its leaves. */
#ifndef FORMATS_PARQUET_READ_HINTS_H
#define FORMATS_PARQUET_READ_HINTS_H

#include "formats/parquet/read/table.h"

/* Sets each leaf's `hint` and `labels_max`, once the footer is read. */
MUST_CHECK bool pq_hints_read(struct pq_table *table, struct error *err);

#endif
