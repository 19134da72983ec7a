/* gzip data that is in memory. packed.h is for whole files. */
#ifndef FORMATS_IO_GZIP_H
#define FORMATS_IO_GZIP_H

#include "model/base/buffer.h"

#define GZIP_WINDOW (15 + 16) /* for zlib: the largest window, and a gzip header */

bool gzip_probe(struct span head);
/* Unpacks the start of a file, to tell its format, and returns how many bytes it got. */
size_t gzip_peek(struct span head, char *out, size_t size);
/* Fast, for gzip or zlib data of a known size. False unless it passes its checksums and fills
 * `out`. */
MUST_CHECK bool gzip_unpack_exactly(struct span packed, char *out, size_t size);

#endif
