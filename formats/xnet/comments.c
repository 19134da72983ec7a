/* Lists a file's comments, which are all that it holds besides the graph. */
#include "formats/format.h"
#include "formats/xnet/common/line.h"
#include "formats/xnet/internal.h"

static void add_comments(struct span text, struct buffer *out)
{
    const char *end = end_of(text);
    for (const char *at = text.data; (at = memmem(at, (size_t)(end - at), "##", 2));) {
        const char *before = memrchr(text.data, '\n', (size_t)(at - text.data));
        const char *start = before ? before + 1 : text.data;
        const char *after = memchr(at, '\n', (size_t)(end - at));
        struct span line = trimmed(between(start, after ? after : end));
        if (line.data == at) {
            buffer_add_text(out, "comment ");
            buffer_add(out, line.data, line.size);
            buffer_add_char(out, '\n');
        }
        at = after ? after : end;
    }
}

bool xnet_list_comments(const struct container *container, struct buffer *out, struct error *err)
{
    struct buffer text = {0};
    bool ok = true;
    for (size_t i = 0; ok && i < container->chunk_count; i++)
        if ((ok = container_read_chunk(container, i, &text, err)))
            add_comments(buffer_span(&text), out);
    buffer_free(&text);
    return ok;
}
