#include "formats/bxnet/common/stream.h"

#include "model/base/cache.h"
#include "model/base/parallel.h"

#include <errno.h>
#include <inttypes.h>
#include <libdeflate.h>
#include <stdio.h>
#include <stdlib.h>

#define PARALLEL_READ_MIN (8 * PIECE_SIZE)

struct loaded_piece {
    struct shared shared;
    struct extent extent;
    _Atomic uint64_t taken; /* bytes of it that bx_stream_take has read */
    char data[];
};

static void destroy_stream(void *object)
{
    struct stream *stream = object;
    release(stream->file);
    free(stream->pieces);
    free(stream);
}

struct stream *bx_stream_new(const struct file *file, bool compressed, struct buffer *pieces,
                             struct error *err)
{
    struct stream *stream = pieces->failed ? NULL : calloc(1, sizeof *stream);
    if (!stream) {
        buffer_free(pieces);
        error_memory(err);
        return NULL;
    }
    shared_init(&stream->shared, destroy_stream);
    stream->file = retain(file);
    stream->compressed = compressed;
    stream->serial = next_serial();
    stream->pieces = (void *)pieces->data;
    stream->piece_count = pieces->size / sizeof(struct piece);
    *pieces = (struct buffer){0};
    if (stream->piece_count > 0) {
        const struct piece *last = &stream->pieces[stream->piece_count - 1];
        stream->size = last->offset + last->size;
    }
    return stream;
}

struct stream *bx_stream_open(const struct file *file, bool compressed, struct error *err)
{
    struct buffer pieces = {0};
    if (compressed ? bx_bgzf_list(file, &pieces, err) : bx_plain_list(file, &pieces, err))
        return bx_stream_new(file, compressed, &pieces, err);
    buffer_free(&pieces);
    return NULL;
}

bool bx_damaged_v(const struct stream *stream, uint64_t offset, struct error *err,
                  const char *format, va_list arguments)
{
    error_set_list(err, EIO, format, arguments);
    return error_set(err, EIO, "%s: byte %" PRIu64 ": %s%s", stream->file->name, offset,
                     stream->compressed ? "(uncompressed) " : "", err->message);
}

bool bx_damaged(const struct stream *stream, uint64_t offset, struct error *err, const char *format,
                ...)
{
    va_list arguments;
    va_start(arguments, format);
    bx_damaged_v(stream, offset, err, format, arguments);
    va_end(arguments);
    return false;
}

static bool holds(const struct stream *stream, struct extent extent, struct error *err)
{
    if (extent.offset <= stream->size && extent.size <= stream->size - extent.offset)
        return true;
    return bx_damaged(stream, stream->size, err, "the file is cut short; restore it from a copy");
}

static size_t piece_at(const struct stream *stream, uint64_t offset)
{
    return bx_pieces_find(stream->pieces, stream->piece_count, offset);
}

static struct loaded_piece *load_piece(const struct stream *stream, size_t index, struct error *err)
{
    struct loaded_piece *loaded = cache_find(stream->serial, index);
    if (loaded)
        return loaded;
    const struct piece *piece = &stream->pieces[index];
    loaded = malloc(sizeof *loaded + piece->size);
    if (!loaded) {
        error_memory(err);
        return NULL;
    }
    shared_init(&loaded->shared, free);
    loaded->extent = (struct extent){piece->offset, piece->size};
    atomic_init(&loaded->taken, 0);
    if (!(stream->compressed ? bx_bgzf_load : bx_plain_load)(stream->file, piece, loaded->data,
                                                             err)) {
        release(loaded);
        return NULL;
    }
    cache_put(stream->serial, index, loaded, sizeof *loaded + piece->size);
    return loaded;
}

void bx_window_close(struct window *window)
{
    release(window->held);
    window->held = NULL;
}

bool bx_window_view(struct window *window, struct extent extent, struct span *view,
                    struct error *err)
{
    *view = (struct span){"", 0};
    if (!holds(window->stream, extent, err))
        return false;
    if (extent.size == 0)
        return true;
    if (!window->held || extent.offset - window->held->extent.offset >= window->held->extent.size) {
        bx_window_close(window);
        window->held = load_piece(window->stream, piece_at(window->stream, extent.offset), err);
        if (!window->held)
            return false;
    }
    uint64_t left = extent_end(window->held->extent) - extent.offset;
    view->data = window->held->data + (extent.offset - window->held->extent.offset);
    view->size = (size_t)(extent.size < left ? extent.size : left);
    return true;
}

bool bx_window_read(struct window *window, struct extent extent, void *out, struct error *err)
{
    for (size_t done = 0; done < extent.size;) {
        struct span view;
        if (!bx_window_view(window, (struct extent){extent.offset + done, extent.size - done},
                            &view, err))
            return false;
        memcpy((char *)out + done, view.data, view.size);
        done += view.size;
    }
    return true;
}

struct reading {
    const struct stream *stream;
    struct extent extent;
    size_t first;
    char *out;
    bool takes;
};

static bool read_part(void *context, size_t index, struct error *err)
{
    const struct reading *reading = context;
    const struct stream *stream = reading->stream;
    const struct piece *piece = &stream->pieces[reading->first + index];
    struct extent part = piece_overlap(piece, reading->extent);
    char *out = reading->out + (part.offset - reading->extent.offset);
    /* Skip our cache: the kernel caches a plain file, and this read uses the whole piece. */
    if (!stream->compressed && part.size == piece->size)
        return bx_plain_load(stream->file, piece, out, err);
    struct window window = {.stream = stream};
    bool ok = bx_window_read(&window, part, out, err);
    if (ok && reading->takes &&
        atomic_fetch_add(&window.held->taken, part.size) + part.size >= piece->size)
        cache_drop(stream->serial, reading->first + index);
    bx_window_close(&window);
    return ok;
}

static bool read_parts(const struct stream *stream, struct extent extent, void *out, bool takes,
                       struct error *err)
{
    if (!holds(stream, extent, err))
        return false;
    if (extent.size == 0)
        return true;
    struct reading reading = {stream, extent, piece_at(stream, extent.offset), out, takes};
    size_t count = piece_at(stream, extent_end(extent) - 1) - reading.first + 1;
    if (extent.size >= PARALLEL_READ_MIN)
        return parallel_for(count, read_part, &reading, err);
    for (size_t i = 0; i < count; i++)
        if (!read_part(&reading, i, err))
            return false;
    return true;
}

bool bx_stream_read(const struct stream *stream, struct extent extent, void *out, struct error *err)
{
    return read_parts(stream, extent, out, false, err);
}

bool bx_stream_take(const struct stream *stream, struct extent extent, void *out, struct error *err)
{
    return read_parts(stream, extent, out, true, err);
}

bool bx_stream_scan(const struct stream *stream, struct extent whole, struct extent part, void *out,
                    struct error *err)
{
    return read_parts(stream, part, out, whole.size > cache_limit() / 2, err);
}

static bool sum_part(const struct stream *stream, size_t index, struct extent extent, uint32_t *crc,
                     struct error *err)
{
    struct window window = {.stream = stream};
    struct span view;
    bool ok = bx_window_view(&window, piece_overlap(&stream->pieces[index], extent), &view, err);
    if (ok)
        *crc = libdeflate_crc32(*crc, view.data, view.size);
    bx_window_close(&window);
    return ok;
}

bool bx_stream_crc(const struct stream *stream, struct extent extent, uint32_t *crc,
                   struct error *err)
{
    *crc = 0;
    if (!holds(stream, extent, err))
        return false;
    if (extent.size == 0)
        return true;
    size_t first = piece_at(stream, extent.offset);
    size_t last = piece_at(stream, extent_end(extent) - 1);
    if (!sum_part(stream, first, extent, crc, err))
        return false;
    if (first == last)
        return true;
    *crc = bx_pieces_crc(*crc, stream->pieces + first + 1, last - first - 1);
    return sum_part(stream, last, extent, crc, err);
}

uint64_t bx_stream_resolve(const struct stream *stream, uint64_t locator)
{
    if (!stream->compressed)
        return locator;
    uint64_t within = locator & 0xffff;
    for (size_t i = 0; i < stream->piece_count; i++)
        if (stream->pieces[i].file_offset == locator >> 16 && within <= stream->pieces[i].size)
            return stream->pieces[i].offset + within;
    return UINT64_MAX;
}
