/* Writes what surrounds the graph: the header, the chunk headers and the footer. */
#ifndef FORMATS_BXNET_WRITE_FRAME_H
#define FORMATS_BXNET_WRITE_FRAME_H

#include "formats/bxnet/common/frame.h"
#include "formats/bxnet/write/sink.h"

struct frame bx_frame_new(bool compressed);
/* To write a file: set `meta`, begin, open each chunk and write its payload, finish. */
void bx_frame_begin(struct frame *frame, struct sink *sink);
void bx_frame_open_chunk(struct frame *frame, struct sink *sink, size_t chunk, uint64_t size);
struct stream *bx_frame_finish(struct frame *frame, struct sink *sink);

#endif
