#include "formats/io/gzip_head.h"

#define ZLIB_CONST
#include <zlib.h>

#define GZIP_ONLY (MAX_WBITS + 16)

size_t gzip_head_inflate(struct span head, char *out, size_t size)
{
    z_stream inflater = {.next_in = (const Bytef *)head.data,
                         .avail_in = (uInt)head.size,
                         .next_out = (Bytef *)out,
                         .avail_out = (uInt)size};
    if (inflateInit2(&inflater, GZIP_ONLY) != Z_OK)
        return 0;
    while (inflate(&inflater, Z_SYNC_FLUSH) == Z_STREAM_END && inflater.avail_out > 0)
        if (inflateReset(&inflater) != Z_OK)
            break;
    inflateEnd(&inflater);
    return size - inflater.avail_out;
}
