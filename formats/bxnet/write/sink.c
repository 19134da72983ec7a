#include "formats/bxnet/write/sink.h"

#include "model/base/parallel.h"
#include "model/base/pipeline.h"
#include "model/base/progress.h"

#include <libdeflate.h>
#include <stdlib.h>

#define BATCH_PER_CORE 32
#define PIECES_PER_PULL 16
#define SAMPLE_SIZE ((uint32_t)16 << 10)
/* Within this distance of the end, pieces are made anew: it is cheap, and keeps files small. */
#define RECUT_DISTANCE (4 * PIECE_SIZE)

struct job {
    const struct stream *from; /* if set, `range` counts its pieces, which are copied */
    content_reader *read;      /* if set, `range` is in its content; otherwise in `fresh` */
    const void *context;
    struct extent range;
    enum haste haste;
};

/* The new pieces of one job. */
struct encoder {
    struct buffer pulled;
    struct buffer deflated;
    const char *stored; /* the pieces, one after another */
    struct piece pieces[PIECES_PER_PULL];
    size_t count;
    bool quick;
    /* Empty slots make long runs of one value, and so equal pieces. One is deflated for all. */
    struct {
        uint32_t value;
        struct piece piece;
        struct buffer stored;
    } run;
};

static bool choose_deflater(const struct sink *sink, const struct job *job, struct encoder *encoder,
                            const char *content, struct error *err)
{
    int level = output_level(sink->writer.output);
    encoder->quick = job->haste != HASTE_NEVER && level > 0 && level <= LEVEL_DEFAULT;
    if (!encoder->quick || job->haste == HASTE_ALWAYS)
        return true;
    struct piece careful = {.size = job->range.size < SAMPLE_SIZE ? (uint32_t)job->range.size
                                                                  : SAMPLE_SIZE};
    struct piece quick = careful;
    char *out = buffer_room(&encoder->deflated, PIECE_MAX);
    if (!out)
        return error_memory(err);
    if (!bx_bgzf_deflate(&careful, content, level, out, err) ||
        !bx_bgzf_deflate_quickly(&quick, content, out, err))
        return false;
    encoder->quick = quick.stored_size <= careful.stored_size + careful.stored_size / 100;
    return true;
}

static bool deflate_piece(const struct sink *sink, struct encoder *encoder, const char *content,
                          struct error *err)
{
    struct piece *piece = &encoder->pieces[encoder->count];
    char *out = buffer_room(&encoder->deflated, PIECE_MAX);
    if (!out)
        return error_memory(err);
    int level = output_level(sink->writer.output);
    const size_t period = sizeof encoder->run.value;
    if (piece->size < PIECE_SIZE || memcmp(content, content + period, PIECE_SIZE - period) != 0)
        return encoder->quick ? bx_bgzf_deflate_quickly(piece, content, out, err)
                              : bx_bgzf_deflate(piece, content, level, out, err);
    if (encoder->run.stored.size > 0 && encoder->run.value == load_u32(content)) {
        *piece = encoder->run.piece;
        memcpy(out, encoder->run.stored.data, piece->stored_size);
        return true;
    }
    if (!bx_bgzf_deflate(piece, content, level, out, err))
        return false;
    encoder->run.value = load_u32(content);
    encoder->run.piece = *piece;
    encoder->run.stored.size = 0;
    buffer_add(&encoder->run.stored, out, piece->stored_size);
    return buffer_ok(&encoder->run.stored, err);
}

static const char *content_of(const struct sink *sink, const struct job *job,
                              struct encoder *encoder, struct error *err)
{
    if (!job->read)
        return sink->fresh.data + job->range.offset;
    char *room = buffer_room(&encoder->pulled, (size_t)job->range.size);
    return (room ? job->read(job->context, job->range, room, err) : error_memory(err)) ? room
                                                                                       : NULL;
}

static bool encode_job(void *context, size_t index, size_t slot, struct error *err)
{
    const struct sink *sink = context;
    const struct job *job = (const struct job *)sink->jobs.data + index;
    struct encoder *encoder = &sink->encoders[slot];
    if (job->from)
        return true;
    const char *content = content_of(sink, job, encoder, err);
    if (!content)
        return false;
    encoder->count = encoder->deflated.size = 0;
    if (sink->compressed && !choose_deflater(sink, job, encoder, content, err))
        return false;
    for (size_t at = 0; at < job->range.size; at += PIECE_SIZE, encoder->count++) {
        struct piece *piece = &encoder->pieces[encoder->count];
        uint32_t size =
            (uint32_t)(job->range.size - at < PIECE_SIZE ? job->range.size - at : PIECE_SIZE);
        *piece = (struct piece){.size = size, .stored_size = size};
        if (!sink->compressed)
            piece->crc = libdeflate_crc32(0, content + at, size);
        else if (deflate_piece(sink, encoder, content + at, err))
            encoder->deflated.size += piece->stored_size;
        else
            return false;
    }
    encoder->stored = sink->compressed ? encoder->deflated.data : content;
    return true;
}

static bool write_job(void *context, size_t index, size_t slot, struct error *err)
{
    struct sink *sink = context;
    struct piece_writer *writer = &sink->writer;
    const struct job *job = (const struct job *)sink->jobs.data + index;
    const struct encoder *encoder = &sink->encoders[slot];
    if (job->from &&
        !bx_pieces_copy(writer, job->from, (size_t)job->range.offset, (size_t)job->range.size, err))
        return false;
    for (size_t i = 0, at = 0; !job->from && i < encoder->count; i++) {
        bx_piece_write(writer, encoder->pieces[i], encoder->stored + at);
        at += encoder->pieces[i].stored_size;
    }
    if (sink->expected > 0)
        progress_reach(writer->size, sink->expected);
    return buffer_ok(&writer->pieces, err) && output_ok(writer->output, err);
}

static size_t uncut_size(const struct sink *sink)
{
    return sink->fresh.size - sink->uncut;
}

static size_t job_count(const struct sink *sink)
{
    return sink->jobs.size / sizeof(struct job);
}

static bool write_batch(struct sink *sink)
{
    if (!sink->encoders && !(sink->encoders = calloc(pipeline_slots(), sizeof *sink->encoders)))
        return error_memory(sink->err);
    if (!buffer_ok(&sink->jobs, sink->err) ||
        !pipeline_run(job_count(sink), encode_job, write_job, sink, sink->err))
        return false;
    if (sink->uncut > 0)
        memmove(sink->fresh.data, sink->fresh.data + sink->uncut, uncut_size(sink));
    sink->fresh.size -= sink->uncut;
    sink->uncut = sink->jobs.size = 0;
    return true;
}

static bool cut_piece(struct sink *sink)
{
    if (uncut_size(sink) == 0)
        return true;
    struct job job = {.range = {sink->uncut, uncut_size(sink)}, .haste = sink->haste};
    buffer_add(&sink->jobs, &job, sizeof job);
    sink->uncut = sink->fresh.size;
    return sink->uncut < BATCH_PER_CORE * parallel_width() * PIECE_SIZE || write_batch(sink);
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

/* Takes the start of the range: all its whole pieces, or else up to the end of its first piece. */
static bool take_from_range(struct sink *sink)
{
    const struct stream *from = sink->from.stream;
    struct extent *range = &sink->range;
    size_t first = bx_pieces_find(from->pieces, from->piece_count, range->offset);
    const struct piece *piece = &from->pieces[first];
    uint64_t taken;
    if (piece->offset == range->offset && piece->size <= range->size &&
        !worth_joining(sink, piece)) {
        size_t last = bx_pieces_find(from->pieces, from->piece_count, extent_end(*range));
        last -= from->pieces[last].offset + from->pieces[last].size > extent_end(*range);
        if (!cut_piece(sink))
            return false;
        struct job job = {.from = from, .range = {first, last + 1 - first}};
        buffer_add(&sink->jobs, &job, sizeof job);
        taken = from->pieces[last].offset + from->pieces[last].size - range->offset;
    } else {
        struct span view;
        if (!bx_window_view(&sink->from, *range, &view, sink->err) ||
            !add_fresh(sink, view.data, view.size))
            return false;
        taken = view.size;
    }
    range->offset += taken;
    range->size -= taken;
    return true;
}

static void close_range(struct sink *sink)
{
    if (!sink->from.stream)
        return;
    while (!sink->failed && sink->range.size > 0)
        sink->failed = !take_from_range(sink);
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

/* `part` fits the uncut piece. */
static bool pull_fresh(struct sink *sink, content_reader *read, const void *context,
                       struct extent part)
{
    char *room = buffer_room(&sink->fresh, (size_t)part.size);
    if (!room)
        return error_memory(sink->err);
    if (!read(context, part, room, sink->err))
        return false;
    sink->fresh.size += (size_t)part.size;
    return uncut_size(sink) < PIECE_SIZE || cut_piece(sink);
}

static bool pull(struct sink *sink, content_reader *read, const void *context, struct extent range)
{
    while (range.size > 0) {
        struct extent part = {range.offset, PIECE_SIZE - uncut_size(sink)};
        if (uncut_size(sink) > 0 || range.size < PIECE_SIZE) {
            part.size = part.size < range.size ? part.size : range.size;
            /* Earlier parts come first, so that the first fault is the one reported. */
            if (!write_batch(sink) || !pull_fresh(sink, read, context, part))
                return false;
        } else {
            uint64_t pieces = range.size / PIECE_SIZE;
            part.size *= pieces < PIECES_PER_PULL ? pieces : PIECES_PER_PULL;
            struct job job = {
                .read = read, .context = context, .range = part, .haste = sink->haste};
            buffer_add(&sink->jobs, &job, sizeof job);
        }
        range.offset += part.size;
        range.size -= part.size;
    }
    return write_batch(sink);
}

void bx_sink_pull(struct sink *sink, content_reader *read, const void *context, struct extent range)
{
    close_range(sink);
    sink->size += range.size;
    sink->failed = sink->failed || !pull(sink, read, context, range);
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
    return sink->writer.pieces.size / sizeof(struct piece);
}

uint32_t bx_sink_settle(struct sink *sink)
{
    close_range(sink);
    sink->failed = sink->failed || !write_batch(sink);
    if (sink->failed)
        return 0;
    uint32_t crc =
        bx_pieces_crc(0, (const struct piece *)sink->writer.pieces.data, piece_count(sink));
    return sink->fresh.size > 0 ? libdeflate_crc32(crc, sink->fresh.data, sink->fresh.size) : crc;
}

uint64_t bx_sink_locator(const struct sink *sink, uint64_t offset)
{
    if (!sink->compressed || sink->failed)
        return offset;
    if (offset >= sink->writer.size)
        return output_size(sink->writer.output) << 16 | (offset - sink->writer.size);
    const struct piece *pieces = (const struct piece *)sink->writer.pieces.data;
    const struct piece *piece = &pieces[bx_pieces_find(pieces, piece_count(sink), offset)];
    return piece->file_offset << 16 | (offset - piece->offset);
}

struct stream *bx_sink_finish(struct sink *sink)
{
    close_range(sink);
    if (sink->failed || !cut_piece(sink) || !write_batch(sink))
        return NULL;
    if (sink->compressed)
        output_write(sink->writer.output, bx_bgzf_end, sizeof bx_bgzf_end);
    struct file *file = output_finish(sink->writer.output, sink->err);
    if (!file)
        return NULL;
    struct stream *stream = bx_stream_new(file, sink->compressed, &sink->writer.pieces, sink->err);
    release(file);
    return stream;
}

void bx_sink_free(struct sink *sink)
{
    bx_window_close(&sink->from);
    buffer_free(&sink->writer.pieces);
    buffer_free(&sink->jobs);
    buffer_free(&sink->fresh);
    for (size_t i = 0; sink->encoders && i < pipeline_slots(); i++) {
        buffer_free(&sink->encoders[i].pulled);
        buffer_free(&sink->encoders[i].deflated);
        buffer_free(&sink->encoders[i].run.stored);
    }
    free(sink->encoders);
}
