/* The files of chunks/: header, the nine payloads, footer and index. */
#ifndef FORMATS_BXNET_CHUNKS_H
#define FORMATS_BXNET_CHUNKS_H

#include "formats/bxnet/common/layout.h"

/* Sets the container's list from the frame. */
MUST_CHECK bool bx_chunks_list(struct layout *layout, struct error *err);
bool bx_read_chunk(const struct container *container, size_t index, uint64_t offset, void *out,
                   size_t size, struct error *err);
struct file *bx_replace_chunk(const struct container *container, size_t index, struct span content,
                              struct output *output, struct error *err);

#endif
