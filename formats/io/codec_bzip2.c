/* bzip2. It is written as one stream, because several readers stop after the first. */
#include "formats/io/codec.h"

#include <bzlib.h>
#include <stdlib.h>

static bool probe(struct span head)
{
    return span_starts_with(head, "BZh");
}

static bz_stream *point_at(void *state, const struct codec_flow *flow)
{
    bz_stream *stream = state;
    /* libbz2 only reads the input, but does not declare it const. */
    memcpy(&stream->next_in, &flow->in.data, sizeof stream->next_in);
    stream->avail_in = (unsigned)flow->in.size;
    stream->next_out = flow->out;
    stream->avail_out = (unsigned)flow->room;
    return stream;
}

static enum codec_status outcome(const bz_stream *stream, int status, struct codec_flow *flow)
{
    codec_flow_advance(flow, stream->avail_in, stream->avail_out);
    if (status >= BZ_OK)
        return status == BZ_STREAM_END ? CODEC_ENDED : CODEC_GOES_ON;
    return status == BZ_MEM_ERROR ? CODEC_NO_MEMORY : CODEC_DAMAGED;
}

static void *begin_unpacking(int level)
{
    (void)level;
    bz_stream *stream = calloc(1, sizeof *stream);
    if (stream && BZ2_bzDecompressInit(stream, 0, 0) == BZ_OK)
        return stream;
    free(stream);
    return NULL;
}

static enum codec_status unpack(void *state, struct codec_flow *flow)
{
    return outcome(state, BZ2_bzDecompress(point_at(state, flow)), flow);
}

static void end_unpacking(void *state)
{
    BZ2_bzDecompressEnd(state);
    free(state);
}

static void *begin_packing(int level)
{
    bz_stream *stream = calloc(1, sizeof *stream);
    if (stream && BZ2_bzCompressInit(stream, level > 0 ? level : 1, 0, 0) == BZ_OK)
        return stream;
    free(stream);
    return NULL;
}

static enum codec_status pack(void *state, struct codec_flow *flow)
{
    int action = flow->last ? BZ_FINISH : BZ_RUN;
    return outcome(state, BZ2_bzCompress(point_at(state, flow), action), flow);
}

static void end_packing(void *state)
{
    BZ2_bzCompressEnd(state);
    free(state);
}

const struct compression bzip2_codec = {
    .name = "bzip2",
    .extension = ".bz2",
    .command = "bunzip2",
    .probe = probe,
    .unpacker = {begin_unpacking, unpack, end_unpacking},
    .packer = {begin_packing, pack, end_packing},
};
