/* The one use of the library snappy, which a build without annnet does not have. */
#ifndef FORMATS_PARQUET_SNAPPY_H
#define FORMATS_PARQUET_SNAPPY_H

#include "model/buffer.h"

/* Gives the size that it made, or SIZE_MAX. NULL in such a build. */
extern size_t (*const pq_unsnap)(struct span packed, char *out, size_t size);

#endif
