/* What surrounds the graph: header, chunk headers, META and footer, with their reserved bytes. */
#ifndef FORMATS_BXNET_COMMON_FRAME_H
#define FORMATS_BXNET_COMMON_FRAME_H

#include "formats/bxnet/common/stream.h"
#include "formats/bxnet/common/wire.h"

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

#endif
