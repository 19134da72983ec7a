/* Parquet's mix of repeated and bit-packed runs, which holds levels and dictionary indices. */
#ifndef FORMATS_PARQUET_COMMON_RUNS_H
#define FORMATS_PARQUET_COMMON_RUNS_H

#include "model/base/buffer.h"

static inline unsigned pq_bits_for(uint32_t largest)
{
    return largest == 0 ? 0 : 32 - (unsigned)__builtin_clz(largest);
}

/* One of the numbers, of up to 64 bits, that are packed in `bytes`. It must lie within them. */
static inline uint64_t pq_bits_at(struct span bytes, unsigned bits, size_t index)
{
    size_t at = index * bits / 8;
    __uint128_t word = 0;
    if (bytes.size - at >= sizeof word)
        memcpy(&word, bytes.data + at, sizeof word);
    else
        memcpy(&word, bytes.data + at, bytes.size - at);
    return (uint64_t)(word >> (index * bits % 8) & (((__uint128_t)1 << bits) - 1));
}

/* False unless `bytes` hold `count` numbers, each below `limit`. */
MUST_CHECK bool pq_runs_decode(struct span bytes, unsigned bits, uint32_t limit, uint32_t *out,
                               size_t count);
/* Each byte of `numbers` is one number. */
void pq_runs_encode(struct buffer *out, struct span numbers, unsigned bits);
/* The same for numbers of any size, as one bit-packed run. */
void pq_runs_encode_wide(struct buffer *out, const uint32_t *numbers, size_t count, unsigned bits);
/* Bit-packs bytes with no header, padded to a multiple of eight. */
void pq_bits_pack(struct buffer *out, struct span numbers, unsigned bits);

#endif
