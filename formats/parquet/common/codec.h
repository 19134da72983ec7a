/* Compresses and decompresses pages. */
#ifndef FORMATS_PARQUET_COMMON_CODEC_H
#define FORMATS_PARQUET_COMMON_CODEC_H

#include "model/base/buffer.h"

/* The numbers are Parquet's. */
enum pq_codec {
    PQ_UNCOMPRESSED,
    PQ_SNAPPY,
    PQ_GZIP,
    PQ_LZO,
    PQ_BROTLI,
    PQ_LZ4,
    PQ_ZSTD,
    PQ_LZ4_RAW,
    PQ_CODEC_COUNT,
};

struct ZSTD_CCtx_s;

/* Starts as {codec}. */
struct pq_compressor {
    uint32_t codec;
    struct ZSTD_CCtx_s *context;
    struct buffer packed;
    bool sampled;      /* the next is decided by the first long page of numbers */
    bool skips_search; /* for repeats, which would gain little */
};

/* Fills exactly `size` bytes. */
MUST_CHECK bool pq_decompress(uint32_t codec, struct span packed, char *out, size_t size,
                              struct error *err);
/* Into compressor->packed. One compressor is for the pages of one column. */
MUST_CHECK bool pq_compress(struct pq_compressor *compressor, struct span plain, bool numbers,
                            struct error *err);
void pq_compressor_free(struct pq_compressor *compressor);

#endif
