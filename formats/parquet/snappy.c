#include "formats/parquet/snappy.h"

#include <snappy-c.h>

static size_t unsnap(struct span packed, char *out, size_t size)
{
    bool ok = size == 0 || snappy_uncompress(packed.data, packed.size, out, &size) == SNAPPY_OK;
    return ok ? size : SIZE_MAX;
}

size_t (*const pq_unsnap)(struct span packed, char *out, size_t size) = unsnap;
