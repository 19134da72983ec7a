/* The content of a gzip file, in order. libarchive's own filter never checks its checksums. */
#ifndef FORMATS_ANNNET_STORE_GZIP_INPUT_H
#define FORMATS_ANNNET_STORE_GZIP_INPUT_H

#include "formats/io/file.h"

#include <zlib.h>

/* Starts as {file}. */
struct gzip_input {
    const struct file *file;
    uint64_t offset;
    z_stream stream;
    bool started, in_member;
    struct buffer packed;
};

/* `*size` is the room in `out`, and then what was read: 0 at the end, with all checksums right. */
MUST_CHECK bool an_gzip_read(struct gzip_input *in, char *out, size_t *size, struct error *err);
void an_gzip_close(struct gzip_input *in);

#endif
