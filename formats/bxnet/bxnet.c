#include "formats/bxnet/bxnet.h"

#include "formats/bxnet/internal.h"
#include "formats/helios/conversion.h"
#include "formats/io/gzip.h"

#include <inttypes.h>

/* Below this much content, reading every value at open costs too little to put off. */
#define CHECK_AT_OPEN_LIMIT ((uint64_t)4 << 20)

static bool probe_bxnet(struct span head)
{
    return head.size >= MAGIC_SIZE && memcmp(head.data, HEADER_MAGIC, MAGIC_SIZE) == 0;
}

/* Also accepts plain gzip around our magic, and damaged BGZF, so that opening can say why not. */
static bool probe_zxnet(struct span head)
{
    char start[MAGIC_SIZE];
    size_t size = gzip_peek(head, start, sizeof start);
    return size == sizeof start ? probe_bxnet((struct span){start, size}) : bx_bgzf_starts(head);
}

static struct container *open_as(const struct format *format, struct file *file,
                                 const struct notices *notices, struct error *err)
{
    struct layout *layout = bx_layout_read(format, file, notices, err);
    if (!layout)
        return NULL;
    if (layout->stream->size >= CHECK_AT_OPEN_LIMIT || bx_check_values(layout, NULL, err))
        return &layout->container;
    release(layout);
    return NULL;
}

static struct container *open_bxnet(struct file *file, const struct notices *notices,
                                    struct error *err)
{
    return open_as(&bxnet_format, file, notices, err);
}

static struct container *open_zxnet(struct file *file, const struct notices *notices,
                                    struct error *err)
{
    return open_as(&zxnet_format, file, notices, err);
}

static struct container *save_bxnet(const struct container *basis, const struct graph *graph,
                                    struct output *output, struct error *err)
{
    return bx_save(&bxnet_format, basis, graph, output, err);
}

static struct container *save_zxnet(const struct container *basis, const struct graph *graph,
                                    struct output *output, struct error *err)
{
    return bx_save(&zxnet_format, basis, graph, output, err);
}

static void describe(const struct container *container, struct buffer *out)
{
    const struct layout *layout = layout_of(container);
    const struct frame *frame = &layout->frame;
    buffer_printf(out, "version: %u.%u.%" PRIu32 "\n", frame->header.major, frame->header.minor,
                  frame->header.patch);
    buffer_printf(out, "node capacity: %" PRIu64 "\n", frame->meta.capacities[SCOPE_NODES]);
    buffer_printf(out, "edge capacity: %" PRIu64 "\n", frame->meta.capacities[SCOPE_EDGES]);
    buffer_printf(out, "crc32: %08" PRIx32 "\n", frame->footer.crc);
    if (layout->stream->compressed)
        buffer_printf(out, "uncompressed bytes: %" PRIu64 "\n", layout->stream->size);
}

const struct format bxnet_format = {
    .name = "bxnet",
    .extensions = {".bxnet"},
    .rules = &bx_rules,
    .probe = probe_bxnet,
    .open = open_bxnet,
    .check = bx_check,
    .save = save_bxnet,
    .describe = describe,
    .tell_left_behind = helios_tell_left_behind,
    .tell_created = helios_tell_created,
    .read_chunk = bx_read_chunk,
    .replace_chunk = bx_replace_chunk,
};

const struct format zxnet_format = {
    .name = "zxnet",
    .extensions = {".zxnet"},
    .rules = &bx_rules,
    .has_levels = true,
    .probe = probe_zxnet,
    .open = open_zxnet,
    .check = bx_check,
    .save = save_zxnet,
    .describe = describe,
    .tell_left_behind = helios_tell_left_behind,
    .tell_created = helios_tell_created,
    .read_chunk = bx_read_chunk,
    .replace_chunk = bx_replace_chunk,
};
