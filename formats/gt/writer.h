/* What the steps of a save share. save.c runs them. */
#ifndef FORMATS_GT_WRITER_H
#define FORMATS_GT_WRITER_H

#include "formats/gt/encode.h"

struct writer {
    const struct graph *graph;
    struct output *output;
    struct layout *saved;
    /* The file that was opened, whose row N is slot N, and its graph. Both may be NULL. */
    const struct layout *origin;
    const struct graph *original;
    const struct container *basis; /* the last file that was written or opened; may be NULL */
};

/* Writes each node's list of targets, and sets the `order` of `saved`. */
MUST_CHECK bool gt_write_lists(struct writer *writer, struct error *err);
/* `was` is the origin's property that the attribute came from, or NULL. */
MUST_CHECK bool gt_write_values(const struct writer *writer, const struct encoder *encoder,
                                const struct property *was, struct error *err);

/* Moves the content of `bytes` to the output. */
MUST_CHECK static inline bool writer_flush(const struct writer *writer, struct buffer *bytes,
                                           struct error *err)
{
    if (!buffer_ok(bytes, err))
        return false;
    output_write(writer->output, bytes->data, bytes->size);
    bytes->size = 0;
    return output_ok(writer->output, err);
}

#endif
