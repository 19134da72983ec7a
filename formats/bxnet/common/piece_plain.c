/* The pieces of a BXNet file. Their CRCs are taken once, at opening, for later reads and copies. */
#include "formats/bxnet/common/piece.h"
#include "model/base/parallel.h"

#include <errno.h>
#include <inttypes.h>
#include <libdeflate.h>
#include <stdlib.h>

#define PIECES_PER_READ 4
#define PIECES_PER_TASK 64

struct scan {
    const struct file *file;
    struct piece *pieces;
    size_t count;
};

static bool sum_some(const struct scan *scan, size_t first, char *scratch, struct error *err)
{
    uint64_t offset = (uint64_t)first * PIECE_SIZE;
    uint64_t left = scan->file->size - offset;
    size_t size = left < PIECES_PER_READ * PIECE_SIZE ? (size_t)left : PIECES_PER_READ * PIECE_SIZE;
    if (!file_read(scan->file, offset, scratch, size, err))
        return false;
    for (size_t at = 0; at < size; at += PIECE_SIZE) {
        uint32_t length = (uint32_t)(size - at < PIECE_SIZE ? size - at : PIECE_SIZE);
        scan->pieces[first++] = (struct piece){
            offset + at, offset + at, length, length, libdeflate_crc32(0, scratch + at, length),
            false};
    }
    return true;
}

static bool sum_task(void *context, size_t task, struct error *err)
{
    const struct scan *scan = context;
    char *scratch = malloc(PIECES_PER_READ * PIECE_SIZE);
    if (!scratch)
        return error_memory(err);
    size_t end = (task + 1) * PIECES_PER_TASK;
    bool ok = true;
    for (size_t i = task * PIECES_PER_TASK; ok && i < end && i < scan->count; i += PIECES_PER_READ)
        ok = sum_some(scan, i, scratch, err);
    free(scratch);
    return ok;
}

bool bx_plain_list(const struct file *file, struct buffer *pieces, struct error *err)
{
    size_t count = (size_t)((file->size + PIECE_SIZE - 1) / PIECE_SIZE);
    struct scan scan = {file, (void *)buffer_room(pieces, count * sizeof(struct piece)), count};
    if (!scan.pieces)
        return error_memory(err);
    pieces->size = count * sizeof(struct piece);
    return parallel_for((count + PIECES_PER_TASK - 1) / PIECES_PER_TASK, sum_task, &scan, err);
}

bool bx_plain_load(const struct file *file, const struct piece *piece, char *out, struct error *err)
{
    if (!file_read(file, piece->file_offset, out, piece->size, err))
        return false;
    return libdeflate_crc32(0, out, piece->size) == piece->crc ||
           error_set(err, EIO,
                     "%s: byte %" PRIu64 ": the next %" PRIu32 " bytes no longer have the CRC they "
                     "had when the file was opened; check the file and its disk",
                     file->name, piece->file_offset, piece->size);
}
