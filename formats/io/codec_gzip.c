/* gzip: zlib unpacks it as a stream, and libdeflate packs a whole member at a time. */
#include "formats/io/codec.h"
#include "formats/io/gzip.h"

#include <libdeflate.h>
#include <stdlib.h>
#define ZLIB_CONST
#include <zlib.h>

static void *begin_unpacking(int level)
{
    (void)level;
    z_stream *stream = calloc(1, sizeof *stream);
    if (stream && inflateInit2(stream, GZIP_WINDOW) == Z_OK)
        return stream;
    free(stream);
    return NULL;
}

static enum codec_status unpack(void *state, struct codec_flow *flow)
{
    z_stream *stream = state;
    stream->next_in = (const Bytef *)flow->in.data;
    stream->avail_in = (uInt)flow->in.size;
    stream->next_out = (Bytef *)flow->out;
    stream->avail_out = (uInt)flow->room;
    int status = inflate(stream, Z_NO_FLUSH);
    codec_flow_advance(flow, stream->avail_in, stream->avail_out);
    if (status == Z_OK || status == Z_BUF_ERROR)
        return CODEC_GOES_ON;
    if (status == Z_STREAM_END)
        return CODEC_ENDED;
    return status == Z_MEM_ERROR ? CODEC_NO_MEMORY : CODEC_DAMAGED;
}

static void end_unpacking(void *state)
{
    inflateEnd(state);
    free(state);
}

static void *begin_packing(int level)
{
    return libdeflate_alloc_compressor(level);
}

static enum codec_status pack(void *state, struct codec_flow *flow)
{
    size_t made =
        libdeflate_gzip_compress(state, flow->in.data, flow->in.size, flow->out, flow->room);
    codec_flow_advance(flow, 0, flow->room - made);
    return made > 0 ? CODEC_ENDED : CODEC_NO_MEMORY;
}

static void end_packing(void *state)
{
    libdeflate_free_compressor(state);
}

const struct compression gzip_codec = {
    .name = "gzip",
    .extension = ".gz",
    .command = "gunzip",
    .probe = gzip_probe,
    .unpacker = {begin_unpacking, unpack, end_unpacking},
    .packer = {begin_packing, pack, end_packing},
    .in_members = true,
};
