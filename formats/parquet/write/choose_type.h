/* Chooses the Parquet type that a column is written in. */
#ifndef FORMATS_PARQUET_WRITE_CHOOSE_TYPE_H
#define FORMATS_PARQUET_WRITE_CHOOSE_TYPE_H

#include "formats/parquet/write/encode.h"

/* Free `target` also when this fails. */
MUST_CHECK bool pq_target_choose(struct pq_target *target, const struct parquet_output *output,
                                 uint64_t rows, struct error *err);
void pq_target_free(struct pq_target *target);

#endif
