#include "formats/bxnet/write/sink.h"

#include "model/base/parallel.h"

#include <libdeflate.h>

#define BATCH_PER_CORE 32
/* Within this distance of the end, pieces are made anew: it is cheap, and keeps files small. */
#define RECUT_DISTANCE (4 * PIECE_SIZE)

struct job {
    struct piece piece;
    const struct stream *from; /* NULL for a new piece, which has the next two */
    size_t content;            /* offset in `fresh` */
    size_t stored;             /* offset in `deflated` */
    size_t twin;               /* 0, or 1 + the index of an earlier job with the same content */
};

static bool encode_job(void *context, size_t index, struct error *err)
{
    const struct sink *sink = context;
    struct job *job = (struct job *)sink->jobs.data + index;
    if (job->from || job->twin)
        return true;
    const char *content = sink->fresh.data + job->content;
    if (sink->compressed)
        return bx_bgzf_deflate(&job->piece, content, output_level(sink->output),
                               sink->deflated.data + job->stored, err);
    job->piece.stored_size = job->piece.size;
    job->piece.crc = libdeflate_crc32(0, content, job->piece.size);
    return true;
}

static void write_job(struct sink *sink, const struct job *job)
{
    struct piece piece = job->piece;
    piece.offset = sink->written;
    piece.file_offset = output_size(sink->output);
    buffer_add(&sink->pieces, &piece, sizeof piece);
    sink->written += piece.size;
    if (job->from)
        output_copy(sink->output, job->from->file, job->piece.file_offset, piece.stored_size);
    else if (sink->compressed)
        output_write(sink->output, sink->deflated.data + job->stored, piece.stored_size);
    else
        output_write(sink->output, sink->fresh.data + job->content, piece.stored_size);
}

static size_t uncut_size(const struct sink *sink)
{
    return sink->fresh.size - sink->uncut;
}

/* Empty slots make long runs of one value, and so equal pieces. One of them is encoded for all. */
static void find_twins(const struct sink *sink, struct job *jobs, size_t count)
{
    const size_t period = sizeof(uint32_t);
    const struct job *model = NULL;
    for (size_t i = 0; i < count; i++) {
        struct job *job = &jobs[i];
        if (job->from || job->piece.size != PIECE_SIZE)
            continue;
        const char *content = sink->fresh.data + job->content;
        if (memcmp(content, content + period, PIECE_SIZE - period) != 0)
            continue;
        if (model && memcmp(content, sink->fresh.data + model->content, period) == 0)
            job->twin = 1 + (size_t)(model - jobs);
        else
            model = job;
    }
}

static bool write_batch(struct sink *sink)
{
    struct job *jobs = (struct job *)sink->jobs.data;
    size_t count = sink->jobs.size / sizeof *jobs;
    if (sink->compressed && !buffer_room(&sink->deflated, sink->fresh_jobs * PIECE_MAX))
        return error_memory(sink->err);
    if (!buffer_ok(&sink->jobs, sink->err))
        return false;
    find_twins(sink, jobs, count);
    if (!parallel_for(count, encode_job, sink, sink->err))
        return false;
    for (size_t i = 0; i < count; i++)
        write_job(sink, &jobs[jobs[i].twin ? jobs[i].twin - 1 : i]);
    if (sink->uncut > 0)
        memmove(sink->fresh.data, sink->fresh.data + sink->uncut, uncut_size(sink));
    sink->fresh.size -= sink->uncut;
    sink->uncut = sink->fresh_jobs = sink->jobs.size = 0;
    return buffer_ok(&sink->pieces, sink->err) && output_ok(sink->output, sink->err);
}

static bool cut_piece(struct sink *sink)
{
    if (uncut_size(sink) == 0)
        return true;
    struct job job = {.piece.size = (uint32_t)uncut_size(sink),
                      .content = sink->uncut,
                      .stored = sink->fresh_jobs++ * PIECE_MAX};
    buffer_add(&sink->jobs, &job, sizeof job);
    sink->uncut = sink->fresh.size;
    return sink->fresh_jobs < BATCH_PER_CORE * parallel_width() || write_batch(sink);
}

static bool add_fresh(struct sink *sink, const char *data, size_t size)
{
    while (size > 0) {
        size_t room = PIECE_SIZE - uncut_size(sink);
        size_t part = size < room ? size : room;
        buffer_add(&sink->fresh, data, part);
        if (!buffer_ok(&sink->fresh, sink->err) || (part == room && !cut_piece(sink)))
            return false;
        data += part;
        size -= part;
    }
    return true;
}

/* A short new piece absorbs a neighbour that fits, so that saves do not pile up short ones. */
static bool worth_joining(const struct sink *sink, const struct piece *next)
{
    return uncut_size(sink) > 0 && (uncut_size(sink) + next->size <= PIECE_SIZE ||
                                    sink->from.stream->size - next->offset <= RECUT_DISTANCE);
}

/* Takes the start of the range, up to the end of its first piece. */
static bool take_from_range(struct sink *sink, const struct piece *piece)
{
    struct extent *range = &sink->range;
    struct span view = {NULL, piece->size};
    if (piece->offset == range->offset && piece->size <= range->size &&
        !worth_joining(sink, piece)) {
        if (!cut_piece(sink))
            return false;
        struct job job = {.piece = *piece, .from = sink->from.stream};
        buffer_add(&sink->jobs, &job, sizeof job);
    } else if (!bx_window_view(&sink->from, *range, &view, sink->err) ||
               !add_fresh(sink, view.data, view.size)) {
        return false;
    }
    range->offset += view.size;
    range->size -= view.size;
    return true;
}

static void close_range(struct sink *sink)
{
    const struct stream *from = sink->from.stream;
    if (!from)
        return;
    size_t index = bx_pieces_find(from->pieces, from->piece_count, sink->range.offset);
    while (!sink->failed && sink->range.size > 0)
        sink->failed = !take_from_range(sink, &from->pieces[index++]);
    bx_window_close(&sink->from);
    sink->from.stream = NULL;
}

void bx_sink_write(struct sink *sink, const void *data, size_t size)
{
    if (size == 0)
        return;
    close_range(sink);
    sink->size += size;
    sink->failed = sink->failed || !add_fresh(sink, data, size);
}

void bx_sink_copy(struct sink *sink, const struct stream *from, struct extent range)
{
    sink->size += range.size;
    if (from == sink->from.stream && range.offset == extent_end(sink->range)) {
        sink->range.size += range.size;
        return;
    }
    close_range(sink);
    sink->from.stream = from;
    sink->range = range;
}

static bool follows_range(struct sink *sink, const char *data, size_t size)
{
    uint64_t start = extent_end(sink->range);
    if (sink->failed || !sink->from.stream || size > sink->from.stream->size - start)
        return false;
    for (size_t done = 0; done < size;) {
        struct span view;
        sink->failed = !bx_window_view(&sink->from, (struct extent){start + done, size - done},
                                       &view, sink->err);
        if (sink->failed || memcmp(view.data, data + done, view.size) != 0)
            return false;
        done += view.size;
    }
    return true;
}

void bx_sink_put(struct sink *sink, const void *data, size_t size)
{
    if (follows_range(sink, data, size))
        bx_sink_copy(sink, sink->from.stream, (struct extent){extent_end(sink->range), size});
    else
        bx_sink_write(sink, data, size);
}

void bx_sink_put_u64(struct sink *sink, uint64_t value)
{
    bx_sink_put(sink, &value, sizeof value);
}

static size_t piece_count(const struct sink *sink)
{
    return sink->pieces.size / sizeof(struct piece);
}

uint32_t bx_sink_settle(struct sink *sink)
{
    close_range(sink);
    sink->failed = sink->failed || !write_batch(sink);
    if (sink->failed)
        return 0;
    uint32_t crc = bx_pieces_crc(0, (const struct piece *)sink->pieces.data, piece_count(sink));
    return sink->fresh.size > 0 ? libdeflate_crc32(crc, sink->fresh.data, sink->fresh.size) : crc;
}

uint64_t bx_sink_locator(const struct sink *sink, uint64_t offset)
{
    if (!sink->compressed || sink->failed)
        return offset;
    if (offset >= sink->written)
        return output_size(sink->output) << 16 | (offset - sink->written);
    const struct piece *pieces = (const struct piece *)sink->pieces.data;
    const struct piece *piece = &pieces[bx_pieces_find(pieces, piece_count(sink), offset)];
    return piece->file_offset << 16 | (offset - piece->offset);
}

struct stream *bx_sink_finish(struct sink *sink)
{
    close_range(sink);
    if (sink->failed || !cut_piece(sink) || !write_batch(sink))
        return NULL;
    if (sink->compressed)
        output_write(sink->output, bx_bgzf_end, sizeof bx_bgzf_end);
    struct file *file = output_finish(sink->output, sink->err);
    if (!file)
        return NULL;
    struct stream *stream = bx_stream_new(file, sink->compressed, &sink->pieces, sink->err);
    release(file);
    return stream;
}

void bx_sink_free(struct sink *sink)
{
    bx_window_close(&sink->from);
    buffer_free(&sink->pieces);
    buffer_free(&sink->jobs);
    buffer_free(&sink->fresh);
    buffer_free(&sink->deflated);
}
