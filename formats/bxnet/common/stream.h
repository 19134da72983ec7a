/* Reads any range of a file's uncompressed content. Whatever it returns has passed a CRC. */
#ifndef FORMATS_BXNET_COMMON_STREAM_H
#define FORMATS_BXNET_COMMON_STREAM_H

#include "formats/bxnet/common/piece.h"

#include <stdarg.h>

struct extent {
    uint64_t offset;
    uint64_t size;
};

static inline uint64_t extent_end(struct extent extent)
{
    return extent.offset + extent.size;
}

static inline struct extent piece_overlap(const struct piece *piece, struct extent extent)
{
    uint64_t start = piece->offset > extent.offset ? piece->offset : extent.offset;
    uint64_t end = piece->offset + piece->size;
    return (struct extent){start, (end < extent_end(extent) ? end : extent_end(extent)) - start};
}

/* Shared and immutable. */
struct stream {
    struct shared shared;
    struct file *file;
    bool compressed;
    uint64_t serial; /* keys its pieces in the cache */
    uint64_t size;
    size_t piece_count;
    struct piece *pieces;
};

struct stream *bx_stream_open(const struct file *file, bool compressed, struct error *err);
/* Takes over `pieces`, an array of struct piece, also when it fails. */
struct stream *bx_stream_new(const struct file *file, bool compressed, struct buffer *pieces,
                             struct error *err);

/* A long read uses all cores. */
MUST_CHECK bool bx_stream_read(const struct stream *stream, struct extent extent, void *out,
                               struct error *err);
/* The same, to make a block. A piece that has all gone into blocks leaves the cache. */
MUST_CHECK bool bx_stream_take(const struct stream *stream, struct extent extent, void *out,
                               struct error *err);
/* For a pass over `whole` before its blocks are made: takes `part`, if the cache is too small. */
MUST_CHECK bool bx_stream_scan(const struct stream *stream, struct extent whole, struct extent part,
                               void *out, struct error *err);
/* Reads only the pieces that the extent cuts through. */
MUST_CHECK bool bx_stream_crc(const struct stream *stream, struct extent extent, uint32_t *crc,
                              struct error *err);
/* The offset in the content that a directory entry means; UINT64_MAX if there is none. */
uint64_t bx_stream_resolve(const struct stream *stream, uint64_t locator);

/* EIO for what is wrong at an offset in the content. These return false. */
bool bx_damaged(const struct stream *stream, uint64_t offset, struct error *err, const char *format,
                ...) PRINTF_LIKE(4, 5);
bool bx_damaged_v(const struct stream *stream, uint64_t offset, struct error *err,
                  const char *format, va_list arguments) PRINTF_LIKE(4, 0);

/* For many short reads on one thread: holds on to the last piece. Starts as {.stream = ...}. */
struct window {
    const struct stream *stream;
    struct loaded_piece *held;
};

/* The bytes from the extent's start to the end of the extent or of its first piece. */
MUST_CHECK bool bx_window_view(struct window *window, struct extent extent, struct span *view,
                               struct error *err);
MUST_CHECK bool bx_window_read(struct window *window, struct extent extent, void *out,
                               struct error *err);
void bx_window_close(struct window *window);

#endif
