/* Cuts a file into pieces of up to 64 KiB, each with a CRC, to check and copy them separately. */
#ifndef FORMATS_BXNET_COMMON_PIECE_H
#define FORMATS_BXNET_COMMON_PIECE_H

#include "formats/io/file.h"

#define PIECE_SIZE ((size_t)0xff00) /* of those we cut; always fits a BGZF block */
#define PIECE_MAX ((size_t)0x10000) /* of any piece, as content and as stored */
#define BGZF_END_SIZE 28

struct piece {
    uint64_t offset; /* in the content */
    uint64_t file_offset;
    uint32_t size; /* never 0 in a list of pieces */
    uint32_t stored_size;
    uint32_t crc;
    bool padded; /* see bx_bgzf_pad */
};

/* The last of `count` (at least 1) pieces that starts at or before `offset`. */
size_t bx_pieces_find(const struct piece *pieces, size_t count, uint64_t offset);
/* `crc` carried on over the content of the pieces, without reading it. */
uint32_t bx_pieces_crc(uint32_t crc, const struct piece *pieces, size_t count);

/* Each pair lists a file's pieces, and reads and verifies one. The failures are EIO. */
MUST_CHECK bool bx_plain_list(const struct file *file, struct buffer *pieces, struct error *err);
MUST_CHECK bool bx_plain_load(const struct file *file, const struct piece *piece, char *out,
                              struct error *err);
MUST_CHECK bool bx_bgzf_list(const struct file *file, struct buffer *pieces, struct error *err);
MUST_CHECK bool bx_bgzf_load(const struct file *file, const struct piece *piece, char *out,
                             struct error *err);

bool bx_bgzf_starts(struct span head);
/* Deflates piece->size bytes into `out`, of PIECE_MAX. Sets the piece's stored size and CRC. */
MUST_CHECK bool bx_bgzf_deflate(struct piece *piece, const char *content, int level, char *out,
                                struct error *err);
/* The same, several times as fast. Numbers come out a few percent larger, and text much larger. */
MUST_CHECK bool bx_bgzf_deflate_quickly(struct piece *piece, const char *content, char *out,
                                        struct error *err);

/*
 * Padding is empty deflate blocks at the start of a BGZF block, which every reader inflates to
 * nothing. An empty BGZF block would not do, since some take it for the end of the file.
 *
 * Both change `stored`, of PIECE_MAX, and the piece. A size is at least PADDING_MIN, and must fit.
 */
#define PADDING_MIN ((size_t)29)
void bx_bgzf_pad(struct piece *piece, char *stored, size_t size);
void bx_bgzf_unpad(struct piece *piece, char *stored);

extern const unsigned char bx_bgzf_end[BGZF_END_SIZE];

#endif
