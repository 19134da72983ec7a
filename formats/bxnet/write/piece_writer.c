#include "formats/bxnet/write/piece_writer.h"

#include <stdlib.h>

/* A shorter copy costs no more than sharing it. */
#define WORTH_SHARING ((uint64_t)256 << 10)
#define FILE_BYTES_PER_PADDING (100 * (SHARING_UNIT + PADDING_MIN))

void bx_piece_write(struct piece_writer *writer, struct piece piece, const char *stored)
{
    piece.offset = writer->size;
    piece.file_offset = output_size(writer->output);
    buffer_add(&writer->pieces, &piece, sizeof piece);
    writer->size += piece.size;
    output_write(writer->output, stored, piece.stored_size);
}

static void allot_padding(struct piece_writer *writer, const struct stream *from)
{
    size_t allowed = from->compressed ? (size_t)(from->file->size / FILE_BYTES_PER_PADDING) : 0;
    size_t used = 0;
    for (size_t i = 0; from->compressed && i < from->piece_count; i++)
        used += from->pieces[i].padded;
    writer->copied = true;
    writer->removes_padding = used >= allowed;
    writer->paddings_left = writer->removes_padding ? 0 : allowed - used;
}

static uint64_t stored_end(const struct piece *piece)
{
    return piece->file_offset + piece->stored_size;
}

/* The padding that aligns what follows `old`, or as much of it as `piece` has room for. */
static size_t padding_for(const struct piece_writer *writer, const struct piece *old,
                          const struct piece *piece)
{
    size_t size = (size_t)((stored_end(old) - output_size(writer->output) - piece->stored_size) %
                           SHARING_UNIT);
    if (size > 0 && size < PADDING_MIN)
        size += SHARING_UNIT;
    size_t room = PIECE_MAX - piece->stored_size;
    if (size <= room)
        return size;
    size = room < size - PADDING_MIN ? room : size - PADDING_MIN;
    return size < PADDING_MIN ? 0 : size;
}

/* Copies a piece without its padding; with `aligns`, it gets what the next one needs. */
static bool repad(struct piece_writer *writer, const struct stream *from, const struct piece *old,
                  bool aligns, struct error *err)
{
    struct piece piece = *old;
    char *stored = malloc(PIECE_MAX);
    if (!stored)
        return error_memory(err);
    bool ok = file_read(from->file, old->file_offset, stored, old->stored_size, err);
    if (ok) {
        bx_bgzf_unpad(&piece, stored);
        size_t size = aligns ? padding_for(writer, old, &piece) : 0;
        if (size > 0)
            bx_bgzf_pad(&piece, stored, size);
        writer->paddings_left -= piece.padded && !old->padded;
        bx_piece_write(writer, piece, stored);
    }
    free(stored);
    return ok;
}

/* These pieces lie one after another in their file. */
static void copy_unchanged(struct piece_writer *writer, const struct stream *from,
                           const struct piece *first, const struct piece *end)
{
    size_t count = (size_t)(end - first);
    struct piece *copies = (void *)buffer_room(&writer->pieces, count * sizeof *copies);
    if (!copies)
        return;
    uint64_t start = output_size(writer->output);
    for (size_t i = 0; i < count; i++) {
        copies[i] = first[i];
        copies[i].offset = writer->size;
        copies[i].file_offset += start - first->file_offset;
        writer->size += first[i].size;
    }
    writer->pieces.size += count * sizeof *copies;
    output_copy(writer->output, from->file, first->file_offset,
                stored_end(end - 1) - first->file_offset);
}

static bool loses_padding(const struct piece_writer *writer, const struct piece *piece)
{
    return piece->padded && writer->removes_padding;
}

bool bx_pieces_copy(struct piece_writer *writer, const struct stream *from, size_t first,
                    size_t count, struct error *err)
{
    if (!writer->copied)
        allot_padding(writer, from);
    const struct piece *end = from->pieces + first + count;
    for (const struct piece *piece = end - count, *next; piece < end; piece = next) {
        next = piece + 1;
        bool aligns = writer->paddings_left > 0 &&
                      (piece->file_offset - output_size(writer->output)) % SHARING_UNIT != 0 &&
                      stored_end(end - 1) - stored_end(piece) >= WORTH_SHARING;
        if (aligns || loses_padding(writer, piece)) {
            if (!repad(writer, from, piece, aligns, err))
                return false;
            continue;
        }
        while (next < end && next->file_offset == stored_end(next - 1) &&
               !loses_padding(writer, next))
            next++;
        copy_unchanged(writer, from, piece, next);
    }
    return true;
}
