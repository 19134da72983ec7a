/* Decompressors for the codecs that we never write. A build without annnet has none of them. */
#ifndef FORMATS_PARQUET_COMMON_UNPACKERS_H
#define FORMATS_PARQUET_COMMON_UNPACKERS_H

#include "formats/parquet/common/codec.h"

/* False unless `packed` unpacks to exactly `size` bytes. Both sizes are below 2 GiB. */
typedef bool pq_unpacker(struct span packed, char *out, size_t size);

/* NULL for a codec that is not there. */
extern pq_unpacker *const pq_unpackers[PQ_CODEC_COUNT];

#endif
