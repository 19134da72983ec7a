/* Reads a packed file of any codec: every member of it, within the limits on memory. */
#include "formats/io/packed.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <unistd.h>

uint64_t unpacked_limit(uint64_t packed_size)
{
    uint64_t most = (uint64_t)sysconf(_SC_PHYS_PAGES) * (uint64_t)sysconf(_SC_PAGESIZE) / 4;
    uint64_t limit = packed_size < most / PACKED_RATIO ? packed_size * PACKED_RATIO : most;
    limit = limit > PACKED_ALLOWANCE ? limit : PACKED_ALLOWANCE;
    return memory_holds(limit) ? limit : memory_share();
}

struct unpacker {
    const struct file *file;
    const struct compression *codec;
    void *state;     /* NULL between members */
    uint64_t offset; /* of the input that is not read yet */
    struct buffer input;
    struct codec_flow flow;
    bool ended;
};

static void end_member(struct unpacker *in)
{
    if (in->state)
        in->codec->unpacker.end(in->state);
    in->state = NULL;
}

static void unpacker_free(struct unpacker *in)
{
    end_member(in);
    buffer_free(&in->input);
}

static uint64_t position(const struct unpacker *in)
{
    return in->offset - in->flow.in.size;
}

static bool refill(struct unpacker *in, struct error *err)
{
    if (in->flow.in.size > 0 || in->flow.last)
        return true;
    uint64_t start = in->offset;
    in->offset = packed_piece_end(in->file, start);
    if (!file_read_range(in->file, start, in->offset, &in->input, err))
        return false;
    in->flow.in = buffer_span(&in->input);
    in->flow.last = in->offset == in->file->size;
    return true;
}

/* Tape and block devices pad with zeros, which gzip and xz accept. */
static bool skip_padding(struct unpacker *in, struct error *err)
{
    struct codec_flow *flow = &in->flow;
    while (refill(in, err)) {
        while (flow->in.size > 0 && flow->in.data[0] == 0)
            flow->in = span_after(flow->in, 1);
        in->ended = flow->in.size == 0 && flow->last;
        if (in->ended || flow->in.size > 0)
            return true;
    }
    return false;
}

static bool refuse(const struct unpacker *in, enum codec_status status, struct error *err)
{
    const struct compression *codec = in->codec;
    if (status == CODEC_NO_MEMORY)
        return error_memory(err);
    if (status == CODEC_WINDOW_TOO_LARGE)
        return error_set(err, EFBIG,
                         "%s: byte %" PRIu64 ": the %s data needs too large a window for memory; "
                         "%s the file first",
                         in->file->name, position(in), codec->name, codec->command);
    return error_set(err, EIO, "%s: byte %" PRIu64 ": the %s data is %s; restore it",
                     in->file->name, position(in), codec->name,
                     status == CODEC_DAMAGED ? "damaged" : "cut short");
}

/* Adds to `out`, which has the room, until it holds `size` bytes or the file ends. */
static bool fill(struct unpacker *in, struct buffer *out, size_t size, struct error *err)
{
    struct codec_flow *flow = &in->flow;
    while (out->size < size && !in->ended) {
        if (!in->state && !(in->state = in->codec->unpacker.begin(0)))
            return error_memory(err);
        if (!refill(in, err))
            return false;
        size_t before = flow->in.size;
        flow->out = out->data + out->size;
        flow->room = size - out->size;
        enum codec_status status = in->codec->unpacker.step(in->state, flow);
        out->size += flow->made;
        if (status == CODEC_ENDED) {
            end_member(in);
            if (!skip_padding(in, err))
                return false;
        } else if (status != CODEC_GOES_ON || (flow->made == 0 && flow->in.size == before)) {
            return refuse(in, status, err);
        }
    }
    return true;
}

/* Replaces the content of `out`. */
static bool take(struct unpacker *in, struct buffer *out, size_t size, struct error *err)
{
    out->size = 0;
    return buffer_room(out, size) ? fill(in, out, size, err) : error_memory(err);
}

bool unpack_head(const struct file *file, const struct compression *codec, struct buffer *head,
                 struct error *err)
{
    struct unpacker in = {.file = file, .codec = codec};
    bool ok = take(&in, head, HEAD_SIZE_MAX, err);
    unpacker_free(&in);
    return ok;
}

static bool unpack_into(struct unpacker *in, struct output *output, struct error *err)
{
    uint64_t limit = unpacked_limit(in->file->size);
    struct buffer piece = {0};
    bool ok = true;
    while (ok && !in->ended) {
        ok = take(in, &piece, PACKED_PIECE_SIZE, err);
        if (ok && output_size(output) + piece.size > limit)
            ok = error_set(err, EFBIG,
                           "%s: byte %" PRIu64 ": the %s data holds over %" PRIu64
                           " MiB, too much for memory; %s the file first",
                           in->file->name, position(in), in->codec->name, limit / MIB,
                           in->codec->command);
        if (ok)
            output_write(output, piece.data, piece.size);
        ok = ok && output_ok(output, err);
    }
    buffer_free(&piece);
    return ok;
}

struct file *unpack_file(const struct file *file, const struct compression *codec,
                         struct error *err)
{
    struct unpacker in = {.file = file, .codec = codec};
    struct output *output = output_in_memory(file->name, err);
    struct file *content =
        output && unpack_into(&in, output, err) ? output_finish(output, err) : NULL;
    output_free(output);
    unpacker_free(&in);
    if (content) {
        content->codec = codec;
        content->packed = retain(file);
    }
    return content;
}

bool unpack_bytes(struct buffer *bytes, const char *name, struct error *err)
{
    const struct compression *codec = codec_of_content(buffer_span(bytes));
    if (!codec)
        return true;
    struct file *packed = file_from_bytes(buffer_span(bytes), name, err);
    struct file *content = packed ? unpack_file(packed, codec, err) : NULL;
    bool ok = content && file_read_range(content, 0, content->size, bytes, err);
    release(content);
    release(packed);
    return ok;
}
