#include "formats/parquet/common/codec.h"

#include "formats/parquet/common/read_errors.h"
#include "formats/parquet/common/unpackers.h"

#include <zstd.h>

#define LEVEL 1
#define SMALLEST_WINDOW_LOG 10

bool pq_decompress(uint32_t codec, struct span packed, char *out, size_t size, struct error *err)
{
    bool ok;
    if (codec == PQ_UNCOMPRESSED) {
        ok = packed.size == size;
        memcpy(out, packed.data, ok ? size : 0);
    } else if (codec == PQ_ZSTD) {
        ok = ZSTD_decompress(out, size, packed.data, packed.size) == size;
    } else if (codec < PQ_CODEC_COUNT && pq_unpackers[codec]) {
        ok = size == 0 || pq_unpackers[codec](packed, out, size);
    } else {
        return pq_unsupported(err, codec == PQ_LZO ? "LZO" : "unknown", "compression");
    }
    return ok || pq_damaged(err, "a page does not decompress to its stated size");
}

static bool compress(struct pq_compressor *compressor, struct span plain, int window_log)
{
    ZSTD_CCtx *context = compressor->context;
    size_t bound = ZSTD_compressBound(plain.size);
    compressor->packed.size = 0;
    char *room = buffer_room(&compressor->packed, bound);
    if (!context || !room ||
        ZSTD_isError(ZSTD_CCtx_setParameter(context, ZSTD_c_compressionLevel, LEVEL)) ||
        ZSTD_isError(ZSTD_CCtx_setParameter(context, ZSTD_c_checksumFlag, 1)) ||
        ZSTD_isError(ZSTD_CCtx_setParameter(context, ZSTD_c_windowLog, window_log)))
        return false;
    size_t size = ZSTD_compress2(context, room, bound, plain.data, plain.size);
    compressor->packed.size = ZSTD_isError(size) ? 0 : size;
    return !ZSTD_isError(size);
}

bool pq_compress(struct pq_compressor *compressor, struct span plain, struct error *err)
{
    if (!compressor->context)
        compressor->context = ZSTD_createCCtx();
    bool ok = compress(compressor, plain, 0);
    /* Our reader must not take the page for a bomb. A tiny window keeps the ratio under 256. */
    if (ok && plain.size / PARQUET_RATIO >= compressor->packed.size)
        ok = compress(compressor, plain, SMALLEST_WINDOW_LOG);
    return ok || error_memory(err);
}

void pq_compressor_free(struct pq_compressor *compressor)
{
    ZSTD_freeCCtx(compressor->context);
    buffer_free(&compressor->packed);
}
