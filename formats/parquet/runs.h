/* Parquet's mix of repeated and bit-packed runs, which holds levels and dictionary indices. */
#ifndef FORMATS_PARQUET_RUNS_H
#define FORMATS_PARQUET_RUNS_H

#include "model/buffer.h"

static inline unsigned pq_bits_for(uint32_t largest)
{
    return largest == 0 ? 0 : 32 - (unsigned)__builtin_clz(largest);
}

/* False unless `bytes` hold `count` numbers, each below `limit`. */
MUST_CHECK bool pq_runs_decode(struct span bytes, unsigned bits, uint32_t limit, uint32_t *out,
                               size_t count);
/* Each byte of `numbers` is one number. */
void pq_runs_encode(struct buffer *out, struct span numbers, unsigned bits);
/* Bit-packs them with no header, padded to a multiple of eight. */
void pq_bits_pack(struct buffer *out, struct span numbers, unsigned bits);

#endif
