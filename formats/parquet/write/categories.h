/*
 * A categorical's labels and their order are stored nowhere but in its dictionary pages. So each
 * chunk that is written of one starts with all its old labels, used or not, and then any new ones.
 */
#ifndef FORMATS_PARQUET_WRITE_CATEGORIES_H
#define FORMATS_PARQUET_WRITE_CATEGORIES_H

#include "formats/parquet/write/encode.h"

/* Sets `labels` in a target that keeps its type. It may set `wider_codes`. */
MUST_CHECK bool pq_categories_collect(struct pq_target *target, uint64_t rows, struct error *err);
void pq_categories_free(struct pq_target *target);

#endif
