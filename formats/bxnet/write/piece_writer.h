/*
 * Appends pieces to a file, and lists them.
 *
 * In ZXNet a new piece shifts all that follow. So before a long copy, a piece is padded until the
 * rest is aligned as in the old file, and the filesystem can share it. Once padding may amount to
 * 1% of the file, one save removes all of it.
 */
#ifndef FORMATS_BXNET_WRITE_PIECE_WRITER_H
#define FORMATS_BXNET_WRITE_PIECE_WRITER_H

#include "formats/bxnet/common/stream.h"
#include "formats/io/output.h"

/* Starts with `output` set and the rest 0. */
struct piece_writer {
    struct output *output;
    struct buffer pieces;
    uint64_t size; /* of their content */
    bool copied;   /* the next two are set by the first copy */
    bool removes_padding;
    size_t paddings_left;
};

/* `piece` has its sizes and its CRC. */
void bx_piece_write(struct piece_writer *writer, struct piece piece, const char *stored);
MUST_CHECK bool bx_pieces_copy(struct piece_writer *writer, const struct stream *from, size_t first,
                               size_t count, struct error *err);

#endif
