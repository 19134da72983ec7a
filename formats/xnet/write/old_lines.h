/* Reads the opened file's lines for a block of slots, so that unchanged rows keep their text. */
#ifndef FORMATS_XNET_WRITE_OLD_LINES_H
#define FORMATS_XNET_WRITE_OLD_LINES_H

#include "formats/xnet/common/line.h"
#include "formats/xnet/write/writer.h"

/* Starts as {0}; free `bytes` afterwards. */
struct old_lines {
    struct buffer bytes;
    struct span rest;
    bool skips_blanks;
};

/* Every line gets an ending. */
MUST_CHECK bool xnet_old_lines_read(struct old_lines *old, const struct writer *writer,
                                    uint64_t start, uint64_t end, struct error *err);
/* There are none where the origin has no such block. */
MUST_CHECK bool xnet_old_block_read(struct old_lines *old, const struct writer *writer,
                                    const struct part *part, size_t index, struct error *err);

/* The next row's line, or nothing. Blank lines before it go straight to `out`. */
static inline struct span xnet_old_row(struct old_lines *old, struct buffer *out)
{
    if (old->rest.size == 0)
        return old->rest;
    if (!old->skips_blanks)
        return take_line(&old->rest);
    const char *start = old->rest.data;
    struct span line = take_filled_line(&old->rest);
    if (line.data > start)
        add_span(out, between(start, line.data));
    return line;
}

#endif
