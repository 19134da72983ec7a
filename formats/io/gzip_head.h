/* A look into gzip data, to tell its format. */
#ifndef FORMATS_IO_GZIP_HEAD_H
#define FORMATS_IO_GZIP_HEAD_H

#include "model/base/buffer.h"

/* Returns how many bytes it got. The head may end anywhere, and may hold several gzip members. */
size_t gzip_head_inflate(struct span head, char *out, size_t size);

#endif
