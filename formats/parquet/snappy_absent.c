#include "formats/parquet/snappy.h"

size_t (*const pq_unsnap)(struct span packed, char *out, size_t size) = NULL;
