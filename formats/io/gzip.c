#include "formats/io/gzip.h"

#include <libdeflate.h>
#define ZLIB_CONST
#include <zlib.h>

bool gzip_probe(struct span head)
{
    return span_starts_with(head, "\x1f\x8b");
}

size_t gzip_peek(struct span head, char *out, size_t size)
{
    z_stream inflater = {.next_in = (const Bytef *)head.data,
                         .avail_in = (uInt)head.size,
                         .next_out = (Bytef *)out,
                         .avail_out = (uInt)size};
    if (inflateInit2(&inflater, GZIP_WINDOW) != Z_OK)
        return 0;
    while (inflate(&inflater, Z_SYNC_FLUSH) == Z_STREAM_END && inflater.avail_out > 0)
        if (inflateReset(&inflater) != Z_OK)
            break;
    inflateEnd(&inflater);
    return size - inflater.avail_out;
}

bool gzip_unpack_exactly(struct span packed, char *out, size_t size)
{
    struct libdeflate_decompressor *decompressor = libdeflate_alloc_decompressor();
    bool gzip = gzip_probe(packed);
    bool ok = decompressor;
    while (ok && packed.size > 0) {
        size_t used = 0;
        size_t made = 0;
        ok = (gzip ? libdeflate_gzip_decompress_ex
                   : libdeflate_zlib_decompress_ex)(decompressor, packed.data, packed.size, out,
                                                    size, &used, &made) == LIBDEFLATE_SUCCESS;
        if (ok) {
            packed = span_after(packed, used);
            out += made;
            size -= made;
        }
    }
    libdeflate_free_decompressor(decompressor);
    return ok && size == 0;
}
