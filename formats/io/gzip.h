/* Reading and writing gzip files. */
#ifndef FORMATS_IO_GZIP_H
#define FORMATS_IO_GZIP_H

#include "formats/io/output.h"

bool gzip_probe(struct span head);
/* Unpacks the start of a file, to tell its format, and returns how many bytes it got. */
size_t gzip_peek(struct span head, char *out, size_t size);
/* Returns the content as a file in memory. EFBIG if that would take too much of it. */
struct file *gzip_unpack(const struct file *file, struct error *err);
/* Compresses `text` into `output`, and finishes that. */
struct file *gzip_pack(const struct file *text, struct output *output, struct error *err);
/* Fast, for gzip or zlib data of a known size. False unless it passes its checksums and fills
 * `out`. */
MUST_CHECK bool gzip_unpack_exactly(struct span packed, char *out, size_t size);

#endif
