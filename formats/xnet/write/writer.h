/* The state of one save, and the steps that write it. save.c explains "origin" and "basis". */
#ifndef FORMATS_XNET_WRITE_WRITER_H
#define FORMATS_XNET_WRITE_WRITER_H

#include "formats/xnet/write/numbering.h"
#include "formats/xnet/write/plan.h"
#include "formats/xnet/write/sink.h"

#include <assert.h>

/* An earlier file to copy from. */
struct earlier {
    const struct xnet *xnet; /* NULL if there is none */
    bool numbering_kept;     /* its edge list still names the right vertices */
};

struct writer {
    const struct graph *graph;
    const struct rules *rules;
    bool legacy;
    const struct xnet *from; /* in a conversion from the same dialect, its source */
    struct earlier origin;
    struct earlier basis;
    struct numbering numbering;
    struct sink sink;
};

static inline void xnet_write_lines(struct sink *sink, const struct buffer *lines)
{
    assert(lines->size == 0 || lines->data[lines->size - 1] == '\n'); /* invariant 2 of save.c */
    xnet_sink_write(sink, buffer_span(lines));
}

MUST_CHECK bool xnet_write_directive(struct writer *writer, const struct part *part,
                                     struct error *err);
MUST_CHECK bool xnet_write_dictionary(struct writer *writer, const struct part *part,
                                      struct error *err);
/* Records in `written` where the blocks went. */
MUST_CHECK bool xnet_write_rows(struct writer *writer, const struct part *part,
                                struct section *written, struct error *err);

/* The lines of one block of slots. A row that equals the origin's keeps its line. Any thread. */
MUST_CHECK bool xnet_render_values(const struct writer *writer, const struct part *part,
                                   size_t index, struct buffer *out, struct error *err);
MUST_CHECK bool xnet_render_edges(const struct writer *writer, const struct part *part,
                                  size_t index, struct buffer *out, struct error *err);

#endif
