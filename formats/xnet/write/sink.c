#include "formats/xnet/write/sink.h"

#include "formats/xnet/common/line.h"

#define TAIL_SIZE 3 /* a line ending and the byte before it */

struct sink xnet_sink_begin(const struct xnet *like, struct output *output)
{
    return (struct sink){.output = output, .line_ending = xnet_line_ending(like)};
}

static void flush(struct sink *sink)
{
    if (sink->start < sink->end)
        output_copy(sink->output, sink->from, sink->start, sink->end - sink->start);
    if (sink->held.size > 0)
        output_write(sink->output, sink->held.data, sink->held.size);
    sink->start = sink->end;
    sink->held.size = 0;
}

static void hold(struct sink *sink, struct span text)
{
    add_span(&sink->held, text);
    sink->size += text.size;
}

void xnet_sink_write(struct sink *sink, struct span text)
{
    if (text.size == 0)
        return;
    flush(sink);
    hold(sink, text);
}

void xnet_sink_copy(struct sink *sink, const struct xnet *from, uint64_t start, uint64_t end)
{
    if (start == end)
        return;
    flush(sink);
    sink->from = from->text;
    sink->start = start;
    sink->end = end;
    sink->size += end - start;
    if (from->unterminated && end == from->text->size)
        hold(sink, span_of(sink->line_ending));
}

static bool cut_last_ending(struct sink *sink, struct error *err)
{
    struct buffer tail = {0};
    uint64_t start = sink->end - sink->start > TAIL_SIZE ? sink->end - TAIL_SIZE : sink->start;
    bool ok = start == sink->end || file_read_range(sink->from, start, sink->end, &tail, err);
    sink->end = start;
    add_span(&tail, buffer_span(&sink->held));
    tail.failed |= sink->held.failed;
    buffer_free(&sink->held);
    sink->held = tail;
    if (!ok || tail.size == 0)
        return ok;
    size_t size = tail.size - 1;
    if (size > 0 && tail.data[size - 1] == '\r' && sink->line_ending[0] == '\r')
        size--;
    if (size > 0 && tail.data[size - 1] != '\n')
        sink->held.size = size;
    return true;
}

struct file *xnet_sink_finish(struct sink *sink, bool unterminated, struct error *err)
{
    if ((unterminated && !cut_last_ending(sink, err)) || !buffer_ok(&sink->held, err))
        return NULL;
    flush(sink);
    return output_finish(sink->output, err);
}

void xnet_sink_free(struct sink *sink)
{
    buffer_free(&sink->held);
}
