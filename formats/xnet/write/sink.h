/* Takes the lines of a save to the output. Handles gzip, and a last line that has no ending. */
#ifndef FORMATS_XNET_WRITE_SINK_H
#define FORMATS_XNET_WRITE_SINK_H

#include "formats/xnet/common/layout.h"

/* Failure is sticky. The latest copy and text are held back, so the last ending can be cut off. */
struct sink {
    struct output *output;
    struct output *plain; /* the same, or a file in memory that is gzipped at the end */
    const char *line_ending;
    uint64_t size;
    const struct file *from;
    uint64_t start;
    uint64_t end;
    struct buffer held;
    struct file *text; /* the plain result, once finished */
};

/* Takes gzip and line endings from `like`. Call xnet_sink_free afterwards, even on failure. */
MUST_CHECK bool xnet_sink_begin(struct sink *sink, const struct xnet *like, struct output *output,
                                struct error *err);
void xnet_sink_write(struct sink *sink, struct span text);
/* Whole lines of `from`. Its last line gains an ending if it lacks one. */
void xnet_sink_copy(struct sink *sink, const struct xnet *from, uint64_t start, uint64_t end);
/* With `unterminated`, the last line loses its ending, unless it is nothing else. */
struct file *xnet_sink_finish(struct sink *sink, bool unterminated, struct error *err);
void xnet_sink_free(struct sink *sink);

#endif
