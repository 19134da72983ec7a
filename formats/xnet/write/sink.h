/* Takes the lines of a save to the output. Handles a last line that has no ending. */
#ifndef FORMATS_XNET_WRITE_SINK_H
#define FORMATS_XNET_WRITE_SINK_H

#include "formats/xnet/common/layout.h"

/* Failure is sticky. The latest copy and text are held back, so the last ending can be cut off. */
struct sink {
    struct output *output;
    const char *line_ending;
    uint64_t size;
    const struct file *from;
    uint64_t start;
    uint64_t end;
    struct buffer held;
};

/* Takes line endings from `like`. Call xnet_sink_free afterwards. */
struct sink xnet_sink_begin(const struct xnet *like, struct output *output);
void xnet_sink_write(struct sink *sink, struct span text);
/* Whole lines of `from`. Its last line gains an ending if it lacks one. */
void xnet_sink_copy(struct sink *sink, const struct xnet *from, uint64_t start, uint64_t end);
/* With `unterminated`, the last line loses its ending, unless it is nothing else. */
struct file *xnet_sink_finish(struct sink *sink, bool unterminated, struct error *err);
void xnet_sink_free(struct sink *sink);

#endif
