/*
 * The pieces of a ZXNet file, which are its BGZF blocks. htslib and ISA-L make them. htslib cannot
 * list blocks or inflate one from memory, and its reader has one position, so libdeflate reads.
 */
#include "formats/bxnet/common/piece.h"
#include "formats/bxnet/common/wire.h"

#include <assert.h>
#include <errno.h>
#include <htslib/bgzf.h>
#include <inttypes.h>
#include <isa-l/igzip_lib.h>
#include <libdeflate.h>
#include <stdlib.h>

#define HEAD_SIZE 18
#define TAIL_SIZE 8 /* the content's CRC and size */
#define DEFLATE_RATIO_MAX 1032

const unsigned char bx_bgzf_end[BGZF_END_SIZE] = {
    0x1f, 0x8b, 8, 4, 0, 0, 0, 0, 0, 0xff, 6, 0, 'B', 'C', 2, 0, BGZF_END_SIZE - 1, 0, 3,
};

/* An empty stored block; and the same after an empty block with fixed codes. */
static const unsigned char short_filler[] = {0, 0, 0, 0xff, 0xff};
static const unsigned char long_filler[] = {2, 0, 0, 0, 0xff, 0xff};

static bool broken(const struct file *file, uint64_t offset, const char *cause, struct error *err)
{
    return error_set(err, EIO, "%s: byte %" PRIu64 ": %s", file->name, offset, cause);
}

static bool damaged_block(const struct file *file, const struct piece *piece, const char *cause,
                          struct error *err)
{
    return error_set(err, EIO,
                     "%s: byte %" PRIu64 ": this compressed block is damaged (%s); "
                     "restore the file from a copy",
                     file->name, piece->file_offset, cause);
}

bool bx_bgzf_starts(struct span head)
{
    /* Bytes 4 to 9 are a time and hints, and may be anything. */
    return head.size >= HEAD_SIZE && memcmp(head.data, bx_bgzf_end, 4) == 0 &&
           memcmp(head.data + 10, bx_bgzf_end + 10, 6) == 0;
}

static bool inflate_block(const struct file *file, const struct piece *piece, const char *stored,
                          char *out, struct error *err)
{
    struct libdeflate_decompressor *inflater = libdeflate_alloc_decompressor();
    if (!inflater)
        return error_memory(err);
    enum libdeflate_result result = libdeflate_deflate_decompress(
        inflater, stored + HEAD_SIZE, piece->stored_size - HEAD_SIZE - TAIL_SIZE, out, piece->size,
        NULL);
    libdeflate_free_decompressor(inflater);
    if (result != LIBDEFLATE_SUCCESS)
        return damaged_block(file, piece, "it does not inflate to its stated size", err);
    return libdeflate_crc32(0, out, piece->size) == piece->crc ||
           damaged_block(file, piece, "its CRC is wrong", err);
}

bool bx_bgzf_load(const struct file *file, const struct piece *piece, char *out, struct error *err)
{
    char *stored = malloc(piece->stored_size);
    if (!stored)
        return error_memory(err);
    bool ok = file_read(file, piece->file_offset, stored, piece->stored_size, err) &&
              inflate_block(file, piece, stored, out, err);
    free(stored);
    return ok;
}

bool bx_bgzf_deflate(struct piece *piece, const char *content, int level, char *out,
                     struct error *err)
{
    size_t size = PIECE_MAX;
    /* PIECE_SIZE bytes always fit, which leaves memory as the one thing that can fail. */
    if (bgzf_compress(out, &size, content, piece->size, level) != 0)
        return error_memory(err);
    piece->stored_size = (uint32_t)size;
    piece->crc = load_u32(out + size - TAIL_SIZE);
    return true;
}

static void set_stored_size(struct piece *piece, char *stored, size_t size)
{
    uint16_t field = (uint16_t)(size - 1);
    memcpy(stored + HEAD_SIZE - sizeof field, &field, sizeof field);
    piece->stored_size = (uint32_t)size;
}

bool bx_bgzf_deflate_quickly(struct piece *piece, const char *content, char *out, struct error *err)
{
    struct {
        struct isal_zstream stream;
        uint8_t tables[ISAL_DEF_LVL2_DEFAULT];
    } *deflater = malloc(sizeof *deflater);
    if (!deflater)
        return error_memory(err);
    struct isal_zstream *stream = &deflater->stream;
    isal_deflate_stateless_init(stream);
    stream->level = 2;
    stream->level_buf = deflater->tables;
    stream->level_buf_size = sizeof deflater->tables;
    stream->next_in = (uint8_t *)content;
    stream->avail_in = piece->size;
    stream->next_out = (uint8_t *)out + HEAD_SIZE;
    stream->avail_out = PIECE_MAX - HEAD_SIZE - TAIL_SIZE;
    stream->end_of_stream = 1;
    bool deflated = isal_deflate_stateless(stream) == COMP_OK;
    size_t end = HEAD_SIZE + stream->total_out;
    free(deflater);
    if (!deflated)
        return bx_bgzf_deflate(piece, content, 1, out, err);
    piece->crc = libdeflate_crc32(0, content, piece->size);
    memcpy(out, bx_bgzf_end, HEAD_SIZE);
    memcpy(out + end, (const uint32_t[]){piece->crc, piece->size}, TAIL_SIZE);
    set_stored_size(piece, out, end + TAIL_SIZE);
    return true;
}

void bx_bgzf_pad(struct piece *piece, char *stored, size_t size)
{
    assert(size >= PADDING_MIN && size <= PIECE_MAX - piece->stored_size);
    char *at = stored + HEAD_SIZE;
    char *end = at + size;
    memmove(end, at, piece->stored_size - HEAD_SIZE);
    /* A short one comes first: the listing knows padding by it. */
    while ((size_t)(end - at) > size % sizeof short_filler * sizeof long_filler)
        at = mempcpy(at, short_filler, sizeof short_filler);
    while (at < end)
        at = mempcpy(at, long_filler, sizeof long_filler);
    set_stored_size(piece, stored, piece->stored_size + size);
    piece->padded = true;
}

static bool take_filler(struct span *rest, const unsigned char *filler, size_t size)
{
    bool found = rest->size > size && memcmp(rest->data, filler, size) == 0;
    *rest = span_after(*rest, found ? size : 0);
    return found;
}

void bx_bgzf_unpad(struct piece *piece, char *stored)
{
    struct span rest = {stored + HEAD_SIZE, piece->stored_size - HEAD_SIZE - TAIL_SIZE};
    while (take_filler(&rest, short_filler, sizeof short_filler) ||
           take_filler(&rest, long_filler, sizeof long_filler))
        continue;
    memmove(stored + HEAD_SIZE, rest.data, rest.size + TAIL_SIZE);
    set_stored_size(piece, stored, HEAD_SIZE + rest.size + TAIL_SIZE);
    piece->padded = false;
}

struct walk {
    const struct file *file;
    struct piece piece; /* the one being read */
    bool after_empty_block;
    /* One read brings a block's tail and the next block's head, with the start of any padding. */
    char seam[TAIL_SIZE + HEAD_SIZE + sizeof short_filler];
    size_t head_size;
};

static bool read_head(struct walk *walk, uint64_t offset, size_t tail_size, struct error *err)
{
    uint64_t left = walk->file->size - offset;
    size_t room = sizeof walk->seam - TAIL_SIZE;
    walk->head_size = left < room ? (size_t)left : room;
    return file_read(walk->file, offset - tail_size, walk->seam + TAIL_SIZE - tail_size,
                     tail_size + walk->head_size, err);
}

static const char cut_short[] =
    "the file is cut short inside this compressed block; restore it from a copy";

static const char *why_no_block(const struct walk *walk)
{
    if (walk->after_empty_block)
        return "there are trailing bytes after the end-of-file block; cut the file off here";
    if (walk->head_size < HEAD_SIZE)
        return cut_short;
    if (walk->piece.file_offset == 0)
        return "this is plain gzip, not the BGZF that ZXNet needs; if it is a gzipped BXNet file, "
               "gunzip it, and otherwise recompress it with bgzip";
    return "no compressed block starts here; restore the file from a copy";
}

static bool read_block(struct walk *walk, struct error *err)
{
    const struct file *file = walk->file;
    struct piece *piece = &walk->piece;
    const char *head = walk->seam + TAIL_SIZE;
    if (!bx_bgzf_starts((struct span){head, walk->head_size}))
        return broken(file, piece->file_offset, why_no_block(walk), err);
    piece->stored_size = (load_u32(head + HEAD_SIZE - 4) >> 16) + 1;
    if (piece->stored_size <= HEAD_SIZE + TAIL_SIZE)
        return damaged_block(file, piece, "it is too short", err);
    if (piece->stored_size > file->size - piece->file_offset)
        return broken(file, piece->file_offset, cut_short, err);
    piece->padded = memcmp(head + HEAD_SIZE, short_filler, sizeof short_filler) == 0;
    if (!read_head(walk, piece->file_offset + piece->stored_size, TAIL_SIZE, err))
        return false;
    piece->crc = load_u32(walk->seam);
    piece->size = load_u32(walk->seam + 4);
    if (piece->size > PIECE_MAX || piece->size > piece->stored_size * DEFLATE_RATIO_MAX)
        return damaged_block(file, piece, "its stated size is impossible", err);
    walk->after_empty_block = piece->size == 0;
    /* Nothing will ever ask for an empty block, so it is verified now. */
    char nothing;
    return piece->size > 0 || bx_bgzf_load(file, piece, &nothing, err);
}

bool bx_bgzf_list(const struct file *file, struct buffer *pieces, struct error *err)
{
    struct walk walk = {.file = file};
    if (!read_head(&walk, 0, 0, err))
        return false;
    while (walk.piece.file_offset < file->size) {
        if (!read_block(&walk, err))
            return false;
        if (walk.piece.size > 0)
            buffer_add(pieces, &walk.piece, sizeof walk.piece);
        walk.piece.offset += walk.piece.size;
        walk.piece.file_offset += walk.piece.stored_size;
    }
    if (!walk.after_empty_block)
        return broken(file, file->size,
                      "the end-of-file block is missing, so the file is cut short; "
                      "restore it from a copy",
                      err);
    return buffer_ok(pieces, err);
}
