/* A footer's key-value pairs. Those that describe the columns follow them as they change. */
#ifndef FORMATS_PARQUET_WRITE_KEY_VALUES_H
#define FORMATS_PARQUET_WRITE_KEY_VALUES_H

#include "formats/parquet/write/encode.h"

MUST_CHECK bool pq_key_values_write(struct thrift_writer *file, const struct pq_layout *layout,
                                    struct error *err);

#endif
