/* The steps of opening a file, which find where each part is without reading any values. */
#ifndef FORMATS_BXNET_READ_STRUCTURE_H
#define FORMATS_BXNET_READ_STRUCTURE_H

#include "formats/bxnet/common/layout.h"
#include "formats/bxnet/read/cursor.h"

static inline struct cursor frame_cursor(const struct frame *frame, size_t chunk,
                                         struct decoder *decoder)
{
    return (struct cursor){decoder, frame->payloads[chunk], bx_chunk_id(chunk)};
}

/* Verifies all of the frame and the CRC, except for the chunk directory. */
MUST_CHECK bool bx_frame_read(struct frame *frame, struct decoder *decoder);
MUST_CHECK bool bx_frame_check_directory(const struct frame *frame, const struct stream *stream,
                                         struct error *err);

/* Fills in one scope's attributes, in the layout and in its `stored` graph. */
MUST_CHECK bool bx_attributes_read(struct layout *layout, enum scope scope, struct decoder *decoder,
                                   const struct notices *notices);

#endif
