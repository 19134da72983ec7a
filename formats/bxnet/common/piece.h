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
extern const unsigned char bx_bgzf_end[BGZF_END_SIZE];

#endif
