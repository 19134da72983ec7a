/* The codecs other than zstd. A build without annnet has none of them. */
#ifndef FORMATS_PARQUET_COMMON_MORE_CODECS_H
#define FORMATS_PARQUET_COMMON_MORE_CODECS_H

#include "formats/parquet/common/codec.h"

/* False unless `packed` unpacks to exactly `size` bytes. Both sizes are below 2 GiB. */
typedef bool pq_unpacker(struct span packed, char *out, size_t size);

/* Adds to `out`. `weakly` gives up most of the gain. False for want of memory. */
typedef bool pq_packer(struct span plain, bool weakly, struct buffer *out);

/* NULL for a codec that is not there. */
extern pq_unpacker *const pq_unpackers[PQ_CODEC_COUNT];
extern pq_packer *const pq_packers[PQ_CODEC_COUNT];

#endif
