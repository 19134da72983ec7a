#include "formats/bxnet/common/piece.h"

#include "model/base/search.h"

#include <zlib.h>

size_t bx_pieces_find(const struct piece *pieces, size_t count, uint64_t offset)
{
    size_t next = 1;
    SEARCH_PAST(next, count, i, pieces[i].offset <= offset);
    return next - 1;
}

uint32_t bx_pieces_crc(uint32_t crc, const struct piece *pieces, size_t count)
{
#if ZLIB_VERNUM >= 0x12c0
    uLong over_usual_size = crc32_combine_gen(PIECE_SIZE);
#endif
    for (size_t i = 0; i < count; i++) {
#if ZLIB_VERNUM >= 0x12c0
        if (pieces[i].size == PIECE_SIZE) {
            crc = (uint32_t)crc32_combine_op(crc, pieces[i].crc, over_usual_size);
            continue;
        }
#endif
        crc = (uint32_t)crc32_combine(crc, pieces[i].crc, pieces[i].size);
    }
    return crc;
}
