/* zstd. It is written as one frame, because several readers stop after the first. */
#include "formats/io/codec.h"
#include "formats/io/output.h"

#include <zstd.h>
#include <zstd_errors.h>

/* A file may also start with a frame that is to be skipped, as pzstd's do. */
static bool probe(struct span head)
{
    return span_starts_with(head, "\x28\xb5\x2f\xfd") ||
           (head.size > 0 && (head.data[0] & 0xf0) == 0x50 &&
            span_starts_with(span_after(head, 1), "\x2a\x4d\x18"));
}

static enum codec_status status_of(size_t result)
{
    switch (ZSTD_getErrorCode(result)) {
    case ZSTD_error_no_error:
        return result == 0 ? CODEC_ENDED : CODEC_GOES_ON;
    case ZSTD_error_frameParameter_windowTooLarge:
        return CODEC_WINDOW_TOO_LARGE;
    case ZSTD_error_memory_allocation:
        return CODEC_NO_MEMORY;
    default:
        return CODEC_DAMAGED;
    }
}

static void *begin_unpacking(int level)
{
    (void)level;
    ZSTD_bounds bounds = ZSTD_dParam_getBounds(ZSTD_d_windowLogMax);
    uint64_t limit = codec_window_limit();
    int bits = bounds.upperBound;
    while (bits > bounds.lowerBound && (uint64_t)1 << bits > limit)
        bits--;
    ZSTD_DCtx *context = ZSTD_createDCtx();
    if (context && !ZSTD_isError(ZSTD_DCtx_setParameter(context, ZSTD_d_windowLogMax, bits)))
        return context;
    ZSTD_freeDCtx(context);
    return NULL;
}

static enum codec_status unpack(void *state, struct codec_flow *flow)
{
    ZSTD_inBuffer in = {flow->in.data, flow->in.size, 0};
    ZSTD_outBuffer out = {flow->out, flow->room, 0};
    size_t result = ZSTD_decompressStream(state, &out, &in);
    codec_flow_advance(flow, in.size - in.pos, out.size - out.pos);
    return status_of(result);
}

static void end_unpacking(void *state)
{
    ZSTD_freeDCtx(state);
}

static void *begin_packing(int level)
{
    /* Our default is zstd's, and our hardest is the hardest that it offers without --ultra. */
    static const int levels[LEVEL_MAX + 1] = {-7, -1, 1, 2, 3, 6, 9, 12, 15, 19};
    ZSTD_CCtx *context = ZSTD_createCCtx();
    if (context &&
        !ZSTD_isError(ZSTD_CCtx_setParameter(context, ZSTD_c_compressionLevel, levels[level])) &&
        !ZSTD_isError(ZSTD_CCtx_setParameter(context, ZSTD_c_checksumFlag, 1)))
        return context;
    ZSTD_freeCCtx(context);
    return NULL;
}

static enum codec_status pack(void *state, struct codec_flow *flow)
{
    ZSTD_inBuffer in = {flow->in.data, flow->in.size, 0};
    ZSTD_outBuffer out = {flow->out, flow->room, 0};
    size_t result =
        ZSTD_compressStream2(state, &out, &in, flow->last ? ZSTD_e_end : ZSTD_e_continue);
    codec_flow_advance(flow, in.size - in.pos, out.size - out.pos);
    return result == 0 && !flow->last ? CODEC_GOES_ON : status_of(result);
}

static void end_packing(void *state)
{
    ZSTD_freeCCtx(state);
}

const struct compression zstd_codec = {
    .name = "zstd",
    .extension = ".zst",
    .command = "unzstd",
    .probe = probe,
    .unpacker = {begin_unpacking, unpack, end_unpacking},
    .packer = {begin_packing, pack, end_packing},
};
