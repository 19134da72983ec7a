#include "formats/io/inflate.h"

#include <libdeflate.h>

bool inflate_exactly(struct span packed, char *out, size_t size)
{
    struct libdeflate_decompressor *decompressor = libdeflate_alloc_decompressor();
    bool gzip = span_starts_with(packed, "\x1f\x8b");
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
