/* Reads fields with bounds checks. The first failure is kept, and later reads give zeros. */
#ifndef FORMATS_BXNET_READ_CURSOR_H
#define FORMATS_BXNET_READ_CURSOR_H

#include "formats/bxnet/common/stream.h"

/* What the cursors over one stream share. */
struct decoder {
    struct window window;
    struct error *err;
    bool failed;
};

struct cursor {
    struct decoder *decoder;
    struct extent rest;
    const char *chunk; /* for messages */
};

static inline bool cursor_ok(const struct cursor *in)
{
    return !in->decoder->failed;
}

/* Says what is wrong at `offset`, unless something failed before. Returns false. */
bool bx_cursor_fail(struct cursor *in, uint64_t offset, const char *format, ...) PRINTF_LIKE(3, 4);

/* `what` names the thing for messages. */
bool bx_cursor_read(struct cursor *in, void *out, size_t size, const char *what);
/* Grows `out` only as bytes really arrive, whatever `size` claims. */
bool bx_cursor_append(struct cursor *in, struct buffer *out, uint64_t size, const char *what);
/* Steps over `size` bytes, and returns a cursor on them. */
struct cursor bx_cursor_take(struct cursor *in, uint64_t size, const char *what);
/* The same for a field, which begins with its size. */
struct cursor bx_cursor_field(struct cursor *in, const char *what);
struct cursor bx_cursor_field_of(struct cursor *in, uint64_t size, const char *what);
/* Reads a field that must have exactly this size. */
bool bx_cursor_record(struct cursor *in, void *out, size_t size, const char *what);
/* Fails if anything is left. */
bool bx_cursor_end(struct cursor *in, const char *after);

#endif
