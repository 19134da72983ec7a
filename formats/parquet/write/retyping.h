/* Whether a column may take another type when its new values do not fit the one that it has. */
#ifndef FORMATS_PARQUET_WRITE_RETYPING_H
#define FORMATS_PARQUET_WRITE_RETYPING_H

#include "formats/parquet/write/encode.h"

/* The target has its new type and its misfit. `by_arrow`: only its Arrow field ruled that out. */
MUST_CHECK bool pq_retyping_allowed(const struct pq_target *target, bool by_arrow,
                                    struct error *err);

#endif
