#include "formats/io/crc32c.h"

#include <pthread.h>

#define POLYNOMIAL 0x82f63b78U

static uint32_t table[256];

static void fill_table(void)
{
    for (uint32_t byte = 0; byte < 256; byte++) {
        table[byte] = byte;
        for (int bit = 0; bit < 8; bit++)
            table[byte] = table[byte] >> 1 ^ (table[byte] & 1 ? POLYNOMIAL : 0);
    }
}

#ifdef __x86_64__
__attribute__((target("sse4.2"))) static uint32_t take_words(uint32_t crc, struct span *bytes)
{
    for (uint64_t word; bytes->size >= sizeof word; *bytes = span_after(*bytes, sizeof word)) {
        memcpy(&word, bytes->data, sizeof word);
        crc = (uint32_t)__builtin_ia32_crc32di(crc, word);
    }
    return crc;
}
#endif

uint32_t crc32c(struct span bytes)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, fill_table);
    uint32_t crc = UINT32_MAX;
#ifdef __x86_64__
    if (__builtin_cpu_supports("sse4.2"))
        crc = take_words(crc, &bytes);
#endif
    for (size_t i = 0; i < bytes.size; i++)
        crc = crc >> 8 ^ table[(crc ^ (unsigned char)bytes.data[i]) & 0xff];
    return ~crc;
}
