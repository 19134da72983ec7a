#include "formats/io/gzip.h"

#include "model/base/bounds.h"
#include "model/base/parallel.h"

#include <errno.h>
#include <inttypes.h>
#include <libdeflate.h>
#include <stdlib.h>
#include <unistd.h>
#define ZLIB_CONST
#include <zlib.h>

#define GZIP_WINDOW (MAX_WBITS + 16)
#define MEMORY_LEVEL 8
#define PIECE_SIZE ((uint64_t)1 << 20)
#define MEMBERS_AT_ONCE 16

bool gzip_probe(struct span head)
{
    return span_starts_with(head, "\x1f\x8b");
}

size_t gzip_peek(struct span head, char *out, size_t size)
{
    z_stream inflater = {.next_in = (const Bytef *)head.data,
                         .avail_in = (uInt)head.size,
                         .next_out = (Bytef *)out,
                         .avail_out = (uInt)size};
    if (inflateInit2(&inflater, GZIP_WINDOW) != Z_OK)
        return 0;
    while (inflate(&inflater, Z_SYNC_FLUSH) == Z_STREAM_END && inflater.avail_out > 0)
        if (inflateReset(&inflater) != Z_OK)
            break;
    inflateEnd(&inflater);
    return size - inflater.avail_out;
}

/* A small file must not be able to fill the memory. */
static uint64_t inflated_limit(uint64_t packed)
{
    uint64_t memory = (uint64_t)sysconf(_SC_PHYS_PAGES) * (uint64_t)sysconf(_SC_PAGESIZE);
    uint64_t limit = packed < memory / 4 / GZIP_RATIO ? packed * GZIP_RATIO : memory / 4;
    limit = limit > GZIP_ALLOWANCE ? limit : GZIP_ALLOWANCE;
    return memory_holds(limit) ? limit : memory_share();
}

static uint64_t piece_end(const struct file *file, uint64_t start)
{
    return file->size - start > PIECE_SIZE ? start + PIECE_SIZE : file->size;
}

struct inflater {
    const struct file *file;
    z_stream stream;
    uint64_t offset; /* of the input that is not read yet */
    struct buffer input;
    char *piece;
    struct output *output;
};

static bool refill(struct inflater *in, struct error *err)
{
    if (in->stream.avail_in > 0)
        return true;
    uint64_t start = in->offset;
    in->offset = piece_end(in->file, start);
    if (!file_read_range(in->file, start, in->offset, &in->input, err))
        return false;
    in->stream.next_in = (const Bytef *)in->input.data;
    in->stream.avail_in = (uInt)in->input.size;
    return true;
}

/* Tape and block devices pad with zeros, which gzip accepts. Sets `ended` if only those follow. */
static bool skip_padding(struct inflater *in, bool *ended, struct error *err)
{
    while (refill(in, err)) {
        while (in->stream.avail_in > 0 && *in->stream.next_in == 0) {
            in->stream.next_in++;
            in->stream.avail_in--;
        }
        *ended = in->stream.avail_in == 0 && in->offset == in->file->size;
        if (*ended || in->stream.avail_in > 0)
            return true;
    }
    return false;
}

static bool inflate_members(struct inflater *in, struct error *err)
{
    const struct file *file = in->file;
    uint64_t limit = inflated_limit(file->size);
    while (refill(in, err) && output_ok(in->output, err)) {
        in->stream.next_out = (Bytef *)in->piece;
        in->stream.avail_out = PIECE_SIZE;
        int status = inflate(&in->stream, Z_NO_FLUSH);
        uint64_t at = in->offset - in->stream.avail_in;
        if (status == Z_MEM_ERROR)
            return error_memory(err);
        if (status != Z_OK && status != Z_STREAM_END)
            return error_set(err, EIO, "%s: byte %" PRIu64 ": the gzip data is %s; restore it",
                             file->name, at, status == Z_BUF_ERROR ? "cut short" : "damaged");
        output_write(in->output, in->piece, PIECE_SIZE - in->stream.avail_out);
        if (output_size(in->output) > limit)
            return error_set(err, EFBIG,
                             "%s: byte %" PRIu64 ": the gzip data holds over %" PRIu64
                             " MiB, too much for memory; gunzip the file first",
                             file->name, at, limit >> 20);
        if (status != Z_STREAM_END)
            continue;
        bool ended = false;
        if (!skip_padding(in, &ended, err) || ended)
            return ended;
        inflateReset(&in->stream);
    }
    return false;
}

struct file *gzip_unpack(const struct file *file, struct error *err)
{
    struct inflater in = {.file = file, .piece = malloc(PIECE_SIZE)};
    if (!in.piece || inflateInit2(&in.stream, GZIP_WINDOW) != Z_OK) {
        free(in.piece);
        error_memory(err);
        return NULL;
    }
    in.output = output_in_memory(file->name, err);
    struct file *text = NULL;
    if (in.output && inflate_members(&in, err))
        text = output_finish(in.output, err);
    output_free(in.output);
    inflateEnd(&in.stream);
    buffer_free(&in.input);
    free(in.piece);
    return text;
}

/* Each piece becomes a gzip member of its own, so that all cores can work. */
struct deflater {
    const struct file *text;
    size_t first;
    struct buffer members[MEMBERS_AT_ONCE];
};

static bool deflate_member(struct span piece, struct buffer *member, struct error *err)
{
    z_stream stream = {.next_in = (const Bytef *)piece.data, .avail_in = (uInt)piece.size};
    if (deflateInit2(&stream, Z_DEFAULT_COMPRESSION, Z_DEFLATED, GZIP_WINDOW, MEMORY_LEVEL,
                     Z_DEFAULT_STRATEGY) != Z_OK)
        return error_memory(err);
    member->size = 0;
    stream.avail_out = (uInt)deflateBound(&stream, piece.size);
    stream.next_out = (Bytef *)buffer_room(member, stream.avail_out);
    bool ok = stream.next_out && deflate(&stream, Z_FINISH) == Z_STREAM_END;
    member->size = stream.total_out;
    deflateEnd(&stream);
    return ok || error_memory(err);
}

static bool deflate_piece(void *context, size_t index, struct error *err)
{
    struct deflater *deflater = context;
    uint64_t start = (deflater->first + index) * PIECE_SIZE;
    struct buffer piece = {0};
    bool ok =
        file_read_range(deflater->text, start, piece_end(deflater->text, start), &piece, err) &&
        deflate_member(buffer_span(&piece), &deflater->members[index], err);
    buffer_free(&piece);
    return ok;
}

struct file *gzip_pack(const struct file *text, struct output *output, struct error *err)
{
    struct deflater deflater = {.text = text};
    size_t pieces = text->size / PIECE_SIZE + 1;
    bool ok = true;
    for (; ok && deflater.first < pieces; deflater.first += MEMBERS_AT_ONCE) {
        size_t left = pieces - deflater.first;
        size_t count = left < MEMBERS_AT_ONCE ? left : MEMBERS_AT_ONCE;
        ok = parallel_for(count, deflate_piece, &deflater, err);
        for (size_t i = 0; ok && i < count; i++)
            output_write(output, deflater.members[i].data, deflater.members[i].size);
    }
    for (size_t i = 0; i < MEMBERS_AT_ONCE; i++)
        buffer_free(&deflater.members[i]);
    if (ok && output_ok(output, err) && text->size > inflated_limit(output_size(output)))
        ok = error_set(
            err, EINVAL,
            "the gzip data would hold too much to be opened again; gunzip the file first");
    return ok ? output_finish(output, err) : NULL;
}

bool gzip_unpack_exactly(struct span packed, char *out, size_t size)
{
    struct libdeflate_decompressor *decompressor = libdeflate_alloc_decompressor();
    bool gzip = gzip_probe(packed);
    bool ok = decompressor;
    while (ok && packed.size > 0) {
        size_t used = 0;
        size_t made = 0;
        ok = (gzip ? libdeflate_gzip_decompress_ex
                   : libdeflate_zlib_decompress_ex)(decompressor, packed.data, packed.size, out,
                                                    size, &used, &made) == LIBDEFLATE_SUCCESS;
        if (ok) {
            packed = span_after(packed, used);
            out += made;
            size -= made;
        }
    }
    libdeflate_free_decompressor(decompressor);
    return ok && size == 0;
}
