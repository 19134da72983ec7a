/* Fast hashes that are the same in every process. */
#ifndef MODEL_BASE_HASH_H
#define MODEL_BASE_HASH_H

#include "model/base/buffer.h"

static inline uint64_t hash_mix(uint64_t value)
{
    __uint128_t product = (__uint128_t)(value ^ 0x2545f4914f6cdd1dU) * 0x9e3779b97f4a7c15U;
    return (uint64_t)product ^ (uint64_t)(product >> 64);
}

static inline uint64_t hash_span(struct span text, uint64_t seed)
{
    uint64_t hash = hash_mix(seed + text.size);
    uint64_t word = 0;
    size_t at = 0;
    for (; text.size - at >= sizeof word; at += sizeof word) {
        memcpy(&word, text.data + at, sizeof word);
        hash = hash_mix(hash ^ word);
    }
    for (word = 0; at < text.size; at++)
        word = word << 8 | (unsigned char)text.data[at];
    return hash_mix(hash_mix(hash ^ word));
}

#endif
