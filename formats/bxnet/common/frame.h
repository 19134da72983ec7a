/* What surrounds the graph: header, chunk headers, META and footer, with their reserved bytes. */
#ifndef FORMATS_BXNET_COMMON_FRAME_H
#define FORMATS_BXNET_COMMON_FRAME_H

#include "formats/bxnet/common/wire.h"
#include "formats/bxnet/read/cursor.h"
#include "formats/bxnet/write/sink.h"

struct frame {
    struct wire_header header;
    struct wire_meta meta;
    struct wire_footer footer;
    uint32_t flags[CHUNK_COUNT];
    struct extent payloads[CHUNK_COUNT];
};

static inline uint64_t frame_chunk_start(const struct frame *frame, size_t chunk)
{
    return frame->payloads[chunk].offset - sizeof(struct wire_chunk);
}

static inline uint64_t frame_footer_start(const struct frame *frame)
{
    return extent_end(frame->payloads[CHUNK_COUNT - 1]);
}

static inline struct cursor frame_cursor(const struct frame *frame, size_t chunk,
                                         struct decoder *decoder)
{
    return (struct cursor){decoder, frame->payloads[chunk], bx_chunk_id(chunk)};
}

/* Verifies all of the frame and the CRC, except for the chunk directory. */
MUST_CHECK bool bx_frame_read(struct frame *frame, struct decoder *decoder);
MUST_CHECK bool bx_frame_check_directory(const struct frame *frame, const struct stream *stream,
                                         struct error *err);

struct frame bx_frame_new(bool compressed);
/* To write a file: set `meta`, begin, open each chunk and write its payload, finish. */
void bx_frame_begin(struct frame *frame, struct sink *sink);
void bx_frame_open_chunk(struct frame *frame, struct sink *sink, size_t chunk, uint64_t size);
struct stream *bx_frame_finish(struct frame *frame, struct sink *sink);

#endif
