#include "formats/bxnet/read/cursor.h"

#include <inttypes.h>

bool bx_cursor_fail(struct cursor *in, uint64_t offset, const char *format, ...)
{
    struct decoder *decoder = in->decoder;
    if (decoder->failed)
        return false;
    decoder->failed = true;
    va_list arguments;
    va_start(arguments, format);
    bx_damaged_v(decoder->window.stream, offset, decoder->err, format, arguments);
    va_end(arguments);
    return false;
}

struct cursor bx_cursor_take(struct cursor *in, uint64_t size, const char *what)
{
    if (size > in->rest.size)
        bx_cursor_fail(in, in->rest.offset,
                       "%s in chunk %s needs %" PRIu64 " bytes, but only %" PRIu64 " are left",
                       what, in->chunk, size, in->rest.size);
    struct cursor part = *in;
    part.rest.size = cursor_ok(in) ? size : 0;
    in->rest.offset += part.rest.size;
    in->rest.size -= part.rest.size;
    return part;
}

bool bx_cursor_read(struct cursor *in, void *out, size_t size, const char *what)
{
    struct decoder *decoder = in->decoder;
    struct cursor part = bx_cursor_take(in, size, what);
    if (cursor_ok(in) && bx_window_read(&decoder->window, part.rest, out, decoder->err))
        return true;
    decoder->failed = true;
    memset(out, 0, size);
    return false;
}

bool bx_cursor_append(struct cursor *in, struct buffer *out, uint64_t size, const char *what)
{
    struct decoder *decoder = in->decoder;
    struct cursor part = bx_cursor_take(in, size, what);
    while (cursor_ok(in) && part.rest.size > 0) {
        struct span view;
        bool ok = bx_window_view(&decoder->window, part.rest, &view, decoder->err);
        buffer_add(out, view.data, view.size);
        decoder->failed = !ok || !buffer_ok(out, decoder->err);
        bx_cursor_take(&part, view.size, what);
    }
    return cursor_ok(in);
}

struct cursor bx_cursor_field(struct cursor *in, const char *what)
{
    uint64_t size;
    bx_cursor_read(in, &size, sizeof size, what);
    return bx_cursor_take(in, size, what);
}

struct cursor bx_cursor_field_of(struct cursor *in, uint64_t size, const char *what)
{
    uint64_t start = in->rest.offset;
    uint64_t stated;
    bx_cursor_read(in, &stated, sizeof stated, what);
    if (stated != size)
        bx_cursor_fail(in, start, "%s in chunk %s has %" PRIu64 " bytes instead of %" PRIu64, what,
                       in->chunk, stated, size);
    return bx_cursor_take(in, size, what);
}

bool bx_cursor_record(struct cursor *in, void *out, size_t size, const char *what)
{
    struct cursor field = bx_cursor_field_of(in, size, what);
    return bx_cursor_read(&field, out, size, what);
}

bool bx_cursor_end(struct cursor *in, const char *after)
{
    if (in->rest.size > 0)
        bx_cursor_fail(in, in->rest.offset, "chunk %s has %" PRIu64 " surplus bytes after %s",
                       in->chunk, in->rest.size, after);
    return cursor_ok(in);
}
