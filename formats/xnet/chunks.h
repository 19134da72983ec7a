/* Each section as a file of chunks/. */
#ifndef FORMATS_XNET_CHUNKS_H
#define FORMATS_XNET_CHUNKS_H

#include "formats/xnet/common/layout.h"

MUST_CHECK bool xnet_list_chunks(struct xnet *xnet, struct error *err);
bool xnet_read_chunk(const struct container *container, size_t index, uint64_t offset, void *out,
                     size_t size, struct error *err);
struct file *xnet_replace_chunk(const struct container *container, size_t index,
                                struct span content, struct output *output, struct error *err);

#endif
