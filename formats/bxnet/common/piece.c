#include "formats/bxnet/common/piece.h"

#include "model/base/search.h"

#include <pthread.h>
#include <zlib.h>

size_t bx_pieces_find(const struct piece *pieces, size_t count, uint64_t offset)
{
    size_t next = 1;
    SEARCH_PAST(next, count, i, pieces[i].offset <= offset);
    return next - 1;
}

/* What each byte of a CRC becomes over PIECE_SIZE more bytes. That is linear, so they add up. */
static uint32_t carried[4][256];

static void fill_carried(void)
{
    for (unsigned byte = 0; byte < 4; byte++) {
        for (unsigned bit = 1; bit < 256; bit *= 2) {
            uint32_t of_bit = (uint32_t)crc32_combine((uLong)bit << 8 * byte, 0, PIECE_SIZE);
            for (unsigned lower = 0; lower < bit; lower++)
                carried[byte][bit + lower] = of_bit ^ carried[byte][lower];
        }
    }
}

uint32_t bx_pieces_crc(uint32_t crc, const struct piece *pieces, size_t count)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    (void)pthread_once(&once, fill_carried);
    for (size_t i = 0; i < count; i++) {
        if (pieces[i].size == PIECE_SIZE)
            crc = carried[0][crc & 0xff] ^ carried[1][crc >> 8 & 0xff] ^
                  carried[2][crc >> 16 & 0xff] ^ carried[3][crc >> 24] ^ pieces[i].crc;
        else
            crc = (uint32_t)crc32_combine(crc, pieces[i].crc, pieces[i].size);
    }
    return crc;
}
