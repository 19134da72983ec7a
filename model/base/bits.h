/* Between a byte for each flag and a bit for each, the first in the lowest bit. */
#ifndef MODEL_BASE_BITS_H
#define MODEL_BASE_BITS_H

#include <stddef.h>
#include <stdint.h>
#include <string.h>

#define EACH_BYTE(byte) (UINT64_MAX / 0xff * (byte))

static inline size_t bits_size(size_t count)
{
    return (count + 7) / 8;
}

/* Each byte that is not 0 becomes 1. */
static inline uint64_t bytes_as_flags(uint64_t word)
{
    return (((word & EACH_BYTE(0x7f)) + EACH_BYTE(0x7f)) | word) >> 7 & EACH_BYTE(1);
}

static inline char bits_of_word(uint64_t word)
{
    return (char)(bytes_as_flags(word) * 0x0102040810204080U >> 56);
}

static inline uint64_t word_of_bits(char bits)
{
    return bytes_as_flags(EACH_BYTE((unsigned char)bits) & 0x8040201008040201U);
}

static inline void bits_pack(char *restrict bits, const char *restrict flags, size_t count)
{
    uint64_t word;
    for (size_t i = 0; i < count / 8; i++) {
        memcpy(&word, flags + 8 * i, sizeof word);
        bits[i] = bits_of_word(word);
    }
    if (count % 8 != 0) {
        word = 0;
        memcpy(&word, flags + count / 8 * 8, count % 8);
        bits[count / 8] = bits_of_word(word);
    }
}

static inline void bits_unpack(char *restrict flags, const char *restrict bits, size_t count)
{
    uint64_t word;
    for (size_t i = 0; i < count / 8; i++) {
        word = word_of_bits(bits[i]);
        memcpy(flags + 8 * i, &word, sizeof word);
    }
    if (count % 8 != 0) {
        word = word_of_bits(bits[count / 8]);
        memcpy(flags + count / 8 * 8, &word, count % 8);
    }
}

#endif
