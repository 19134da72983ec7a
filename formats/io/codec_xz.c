/* xz. It is written as one stream, whose blocks liblzma packs on all cores. */
#include "formats/io/codec.h"
#include "model/base/parallel.h"

#include <lzma.h>
#include <stdlib.h>

static bool probe(struct span head)
{
    return span_starts_with(head, "\xfd\x37zXZ");
}

static void end(void *state)
{
    lzma_end(state);
    free(state);
}

static void *begin_unpacking(int level)
{
    (void)level;
    lzma_stream *stream = calloc(1, sizeof *stream);
    if (stream && lzma_stream_decoder(stream, codec_window_limit(), 0) == LZMA_OK)
        return stream;
    end(stream);
    return NULL;
}

static void *begin_packing(int level)
{
    lzma_mt options = {.threads = (uint32_t)parallel_width(),
                       .preset = (uint32_t)level,
                       .check = LZMA_CHECK_CRC64};
    while (options.threads > 1 && lzma_stream_encoder_mt_memusage(&options) > codec_window_limit())
        options.threads--;
    if (!memory_holds(lzma_easy_encoder_memusage(options.preset)))
        return NULL;
    lzma_stream *stream = calloc(1, sizeof *stream);
    if (stream &&
        (options.threads > 1 ? lzma_stream_encoder_mt(stream, &options)
                             : lzma_easy_encoder(stream, options.preset, options.check)) == LZMA_OK)
        return stream;
    end(stream);
    return NULL;
}

static enum codec_status step(void *state, struct codec_flow *flow)
{
    lzma_stream *stream = state;
    stream->next_in = (const uint8_t *)flow->in.data;
    stream->avail_in = flow->in.size;
    stream->next_out = (uint8_t *)flow->out;
    stream->avail_out = flow->room;
    lzma_ret status = lzma_code(stream, flow->last ? LZMA_FINISH : LZMA_RUN);
    codec_flow_advance(flow, stream->avail_in, stream->avail_out);
    switch (status) {
    case LZMA_OK:
    case LZMA_BUF_ERROR:
        return CODEC_GOES_ON;
    case LZMA_STREAM_END:
        return CODEC_ENDED;
    case LZMA_MEMLIMIT_ERROR:
        return CODEC_WINDOW_TOO_LARGE;
    case LZMA_MEM_ERROR:
        return CODEC_NO_MEMORY;
    default:
        return CODEC_DAMAGED;
    }
}

const struct compression xz_codec = {
    .name = "xz",
    .extension = ".xz",
    .command = "unxz",
    .probe = probe,
    .unpacker = {begin_unpacking, step, end},
    .packer = {begin_packing, step, end},
};
