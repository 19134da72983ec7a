/* Files that a codec wraps whole. Their content is kept as a file in memory. */
#ifndef FORMATS_IO_PACKED_H
#define FORMATS_IO_PACKED_H

#include "formats/io/codec.h"
#include "formats/io/output.h"

#define PACKED_PIECE_SIZE ((size_t)1 << 20) /* of what is read or written at a time */

/* The most that a file of this size may unpack to, so that a small one cannot fill the memory. */
uint64_t unpacked_limit(uint64_t packed_size);

/* Like file_read_head, for the content. */
MUST_CHECK bool unpack_head(const struct file *file, const struct compression *codec,
                            struct buffer *head, struct error *err);
/* The content, with its `codec` and `packed` set. EFBIG if it would take too much memory. */
struct file *unpack_file(const struct file *file, const struct compression *codec,
                         struct error *err);
/* Replaces `bytes` with their content, if they are packed. `name` is for messages. */
MUST_CHECK bool unpack_bytes(struct buffer *bytes, const char *name, struct error *err);

/* Writes `content` to `output`, at the level of that. Formats use output_pack_with instead. */
MUST_CHECK bool pack_file(const struct file *content, const struct compression *codec,
                          struct output *output, struct error *err);

static inline uint64_t packed_piece_end(const struct file *file, uint64_t start)
{
    return file->size - start > PACKED_PIECE_SIZE ? start + PACKED_PIECE_SIZE : file->size;
}

#endif
