#include "formats/parquet/common/codec.h"

#include "formats/parquet/common/more_codecs.h"
#include "formats/parquet/common/read_errors.h"

#define ZSTD_STATIC_LINKING_ONLY /* for ZSTD_c_literalCompressionMode, which may be refused */
#include <zstd.h>

#define LEVEL 1
/* It hardly looks for repeats. With entropy coding, that does well on most numbers. */
#define LEVEL_WITHOUT_SEARCH (-1000)
#define SAMPLE_SIZE ((size_t)16 << 10)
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

static bool compress(struct pq_compressor *compressor, struct span plain, int level, int window_log)
{
    ZSTD_CCtx *context = compressor->context;
    size_t bound = ZSTD_compressBound(plain.size);
    compressor->packed.size = 0;
    char *room = buffer_room(&compressor->packed, bound);
    if (!context || !room ||
        ZSTD_isError(ZSTD_CCtx_setParameter(context, ZSTD_c_compressionLevel, level)) ||
        ZSTD_isError(ZSTD_CCtx_setParameter(context, ZSTD_c_checksumFlag, 1)) ||
        ZSTD_isError(ZSTD_CCtx_setParameter(context, ZSTD_c_windowLog, window_log)))
        return false;
    size_t size = ZSTD_compress2(context, room, bound, plain.data, plain.size);
    compressor->packed.size = ZSTD_isError(size) ? 0 : size;
    return !ZSTD_isError(size);
}

/* The search takes more than half of the time, so it must save a fifth of the size. */
static bool sample(struct pq_compressor *compressor, struct span page)
{
    struct span part = span_after(page, page.size - SAMPLE_SIZE);
    compressor->sampled = true;
    if (!compress(compressor, part, LEVEL, 0))
        return false;
    size_t searched = compressor->packed.size;
    if (ZSTD_isError(ZSTD_CCtx_setParameter(compressor->context, ZSTD_c_literalCompressionMode, 1)))
        return true;
    if (!compress(compressor, part, LEVEL_WITHOUT_SEARCH, 0))
        return false;
    compressor->skips_search = 4 * compressor->packed.size <= 5 * searched;
    return true;
}

/* Our reader would refuse such a page. */
static bool looks_like_a_bomb(struct span plain, const struct buffer *packed)
{
    return plain.size / PARQUET_RATIO >= packed->size;
}

static bool pack_otherwise(uint32_t codec, struct span plain, struct buffer *packed,
                           struct error *err)
{
    packed->size = 0;
    if (codec == PQ_UNCOMPRESSED) {
        buffer_add(packed, plain.data, plain.size);
        return buffer_ok(packed, err);
    }
    if (codec >= PQ_CODEC_COUNT || !pq_packers[codec])
        return pq_unsupported(err, codec == PQ_LZO ? "LZO" : "unknown", "compression");
    bool ok = pq_packers[codec](plain, false, packed);
    if (ok && looks_like_a_bomb(plain, packed)) {
        packed->size = 0;
        ok = pq_packers[codec](plain, true, packed);
    }
    return ok || error_memory(err);
}

bool pq_compress(struct pq_compressor *compressor, struct span plain, bool numbers,
                 struct error *err)
{
    if (compressor->codec != PQ_ZSTD)
        return pack_otherwise(compressor->codec, plain, &compressor->packed, err);
    if (!compressor->context)
        compressor->context = ZSTD_createCCtx();
    numbers = numbers && plain.size >= 8 * SAMPLE_SIZE;
    bool ok = (!numbers || compressor->sampled || sample(compressor, plain)) &&
              compress(compressor, plain,
                       numbers && compressor->skips_search ? LEVEL_WITHOUT_SEARCH : LEVEL, 0);
    /* A tiny window keeps the ratio under 256. */
    if (ok && looks_like_a_bomb(plain, &compressor->packed))
        ok = compress(compressor, plain, LEVEL, SMALLEST_WINDOW_LOG);
    return ok || error_memory(err);
}

void pq_compressor_free(struct pq_compressor *compressor)
{
    ZSTD_freeCCtx(compressor->context);
    buffer_free(&compressor->packed);
}
