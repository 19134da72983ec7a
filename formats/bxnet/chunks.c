/* Shows the header, the nine payloads, the footer and an index as the files of chunks/. */
#include "formats/bxnet/internal.h"
#include "formats/bxnet/write/frame.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

enum entry {
    ENTRY_HEADER,
    ENTRY_PAYLOADS,
    ENTRY_FOOTER = ENTRY_PAYLOADS + CHUNK_COUNT,
    ENTRY_INDEX,
    ENTRY_COUNT,
};

static bool is_payload(size_t entry)
{
    return entry >= ENTRY_PAYLOADS && entry < ENTRY_FOOTER;
}

static const char *entry_name(size_t entry)
{
    if (is_payload(entry))
        return bx_chunk_id(entry - ENTRY_PAYLOADS);
    if (entry == ENTRY_INDEX)
        return "index";
    return entry == ENTRY_HEADER ? "header" : "footer";
}

static struct extent entry_extent(const struct frame *frame, size_t entry)
{
    if (is_payload(entry))
        return frame->payloads[entry - ENTRY_PAYLOADS];
    if (entry == ENTRY_HEADER)
        return (struct extent){0, sizeof frame->header};
    return (struct extent){frame_footer_start(frame), sizeof frame->footer};
}

/* The CRCs have a fixed width, so that the size of the text is known without them. */
static void print_index(const struct frame *frame, const uint32_t *crcs, struct buffer *out)
{
    buffer_add_text(out, "id\toffset\tlength\tcrc32\n");
    for (size_t i = 0; i < CHUNK_COUNT; i++)
        buffer_printf(out, "%s\t%" PRIu64 "\t%" PRIu64 "\t%08" PRIx32 "\n", bx_chunk_id(i),
                      frame_chunk_start(frame, i), frame->payloads[i].size, crcs[i]);
}

bool bx_chunks_list(struct layout *layout, struct error *err)
{
    struct chunk *chunks = calloc(ENTRY_COUNT, sizeof *chunks);
    if (!chunks)
        return error_memory(err);
    layout->container.chunks = chunks;
    layout->container.chunk_count = ENTRY_COUNT;
    struct buffer index = {0};
    print_index(&layout->frame, (const uint32_t[CHUNK_COUNT]){0}, &index);
    for (size_t i = 0; i < ENTRY_COUNT; i++) {
        snprintf(chunks[i].name, sizeof chunks[i].name, "%s", entry_name(i));
        chunks[i].size = i == ENTRY_INDEX ? index.size : entry_extent(&layout->frame, i).size;
        chunks[i].writable = is_payload(i);
    }
    bool ok = buffer_ok(&index, err);
    buffer_free(&index);
    return ok;
}

static bool read_index(const struct layout *layout, uint64_t offset, void *out, size_t size,
                       struct error *err)
{
    uint32_t crcs[CHUNK_COUNT];
    for (size_t i = 0; i < CHUNK_COUNT; i++)
        if (!bx_stream_crc(layout->stream, layout->frame.payloads[i], &crcs[i], err))
            return false;
    struct buffer index = {0};
    print_index(&layout->frame, crcs, &index);
    bool ok = buffer_ok(&index, err);
    if (ok && size > 0)
        memcpy(out, index.data + offset, size);
    buffer_free(&index);
    return ok;
}

bool bx_read_chunk(const struct container *container, size_t index, uint64_t offset, void *out,
                   size_t size, struct error *err)
{
    const struct layout *layout = layout_of(container);
    if (index == ENTRY_INDEX)
        return read_index(layout, offset, out, size, err);
    struct extent extent = {entry_extent(&layout->frame, index).offset + offset, size};
    return bx_stream_read(layout->stream, extent, out, err);
}

struct file *bx_replace_chunk(const struct container *container, size_t index, struct span content,
                              struct output *output, struct error *err)
{
    if (!is_payload(index)) {
        error_set(err, EINVAL, "%s is worked out from the other chunks; edit those",
                  entry_name(index));
        return NULL;
    }
    const struct layout *old = layout_of(container);
    size_t replaced = index - ENTRY_PAYLOADS;
    struct frame frame = old->frame;
    if (replaced == CHUNK_META && content.size == FIELD_PREFIX + sizeof frame.meta)
        memcpy(&frame.meta, content.data + FIELD_PREFIX, sizeof frame.meta);

    struct sink sink = {.writer.output = output, .compressed = old->stream->compressed, .err = err};
    bx_sink_copy(&sink, old->stream, (struct extent){0, 0});
    bx_frame_begin(&frame, &sink);
    for (size_t i = 0; i < CHUNK_COUNT; i++) {
        struct extent payload = old->frame.payloads[i];
        bx_frame_open_chunk(&frame, &sink, i, i == replaced ? content.size : payload.size);
        if (i == replaced)
            bx_sink_put(&sink, content.data, content.size);
        else
            bx_sink_copy(&sink, old->stream, payload);
    }
    struct stream *stream = bx_frame_finish(&frame, &sink);
    struct file *file = stream ? retain(stream->file) : NULL;
    release(stream);
    bx_sink_free(&sink);
    return file;
}
