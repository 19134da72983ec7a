/* Shows each section as a file of chunks/, and saves an edit of one. */
#include "formats/chunk_name.h"
#include "formats/xnet/common/line.h"
#include "formats/xnet/internal.h"
#include "formats/xnet/write/sink.h"

#include <errno.h>
#include <stdlib.h>

static uint64_t chunk_start(const struct xnet *xnet, size_t index)
{
    if (index == xnet->section_count)
        return xnet->text->size;
    return index == 0 ? 0 : xnet->sections[index].start;
}

static void name_chunk(struct chunk *chunk, const struct xnet *xnet, size_t index)
{
    static const char *const words[] = {"header", "vertices", "edges"};
    const struct section *section = &xnet->sections[index];
    if (section->kind == SECTION_ATTRIBUTE)
        chunk_name_attribute(chunk, index, xnet->section_count, section->scope, section->name);
    else
        chunk_name(chunk, index, xnet->section_count, words[section->kind]);
}

bool xnet_list_chunks(struct xnet *xnet, struct error *err)
{
    struct chunk *chunks = calloc(xnet->section_count, sizeof *chunks);
    if (!chunks)
        return error_memory(err);
    for (size_t i = 0; i < xnet->section_count; i++) {
        name_chunk(&chunks[i], xnet, i);
        chunks[i].size = chunk_start(xnet, i + 1) - chunk_start(xnet, i);
        chunks[i].writable = true;
    }
    xnet->container.chunks = chunks;
    xnet->container.chunk_count = xnet->section_count;
    return true;
}

bool xnet_read_chunk(const struct container *container, size_t index, uint64_t offset, void *out,
                     size_t size, struct error *err)
{
    const struct xnet *xnet = xnet_of(container);
    return file_read(xnet->text, chunk_start(xnet, index) + offset, out, size, err);
}

static struct file *splice_chunk(const struct xnet *xnet, size_t index, struct span content,
                                 struct output *output, struct error *err)
{
    struct sink sink = xnet_sink_begin(xnet, output);
    bool last = index + 1 == xnet->section_count;
    bool open_ended = content.size > 0 && end_of(content)[-1] != '\n';
    xnet_sink_copy(&sink, xnet, 0, chunk_start(xnet, index));
    xnet_sink_write(&sink, content);
    if (open_ended && !last)
        xnet_sink_write(&sink, span_of(xnet_line_ending(xnet)));
    xnet_sink_copy(&sink, xnet, chunk_start(xnet, index + 1), xnet->text->size);
    struct file *file = xnet_sink_finish(&sink, xnet->unterminated && !last, err);
    xnet_sink_free(&sink);
    return file;
}

/* Invalid UTF-8 that the chunk already had does not mean that the edit uses a code page. */
static bool encoding_of(const struct xnet *xnet, size_t index, struct span content,
                        enum encoding *encoding, struct error *err)
{
    *encoding = encoding_detect(content);
    if (*encoding != ENCODING_WINDOWS_1252)
        return true;
    struct buffer old = {0};
    bool ok = file_read_range(xnet->text, chunk_start(xnet, index), chunk_start(xnet, index + 1),
                              &old, err);
    if (ok && !utf8_valid(buffer_span(&old)))
        *encoding = ENCODING_UTF8;
    buffer_free(&old);
    return ok;
}

/* A file may come with surplus lines, but in an edit one is a mistake. Takes over `file`. */
static struct file *refuse_new_surplus(const struct xnet *before, struct file *file,
                                       struct error *err)
{
    struct error reported_later;
    struct container *after = before->container.format->open(file, NULL, &reported_later);
    bool grew = after && xnet_of(after)->surplus > before->surplus;
    release(after);
    if (!grew)
        return file;
    release(file);
    error_set(err, EINVAL,
              "a #v block would have more lines than there are vertices; remove the surplus");
    return NULL;
}

struct file *xnet_replace_chunk(const struct container *container, size_t index,
                                struct span content, struct output *output, struct error *err)
{
    struct buffer storage = {0};
    struct span utf8;
    struct file *file = NULL;
    enum encoding encoding;
    if (encoding_of(xnet_of(container), index, content, &encoding, err) &&
        encoding_decode(content, encoding, &storage, &utf8, err))
        file = splice_chunk(xnet_of(container), index, utf8, output, err);
    buffer_free(&storage);
    return file && xnet_of(container)->legacy ? refuse_new_surplus(xnet_of(container), file, err)
                                              : file;
}
