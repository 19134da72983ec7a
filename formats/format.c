#include "formats/format.h"

#include "formats/directory_format.h"
#include "formats/io/codec.h"
#include "model/base/printable.h"

#include <stdlib.h>

static bool allow_attribute(enum scope scope, const char *name, struct type type, struct error *err)
{
    (void)scope, (void)name, (void)type, (void)err;
    return true;
}

static bool allow_text(struct type type, struct span text, struct error *err)
{
    (void)type, (void)text, (void)err;
    return true;
}

static bool allow_missing(struct type type)
{
    (void)type;
    return true;
}

const struct rules import_rules = {.allow_attribute = allow_attribute,
                                   .allow_missing = allow_missing,
                                   .allow_text = allow_text,
                                   .text_ids = true,
                                   .edge_directions = true};

void container_destroy(struct container *container)
{
    release(container->file);
    release(container->graph);
    release(container->origin);
    free(container->chunks);
    free(container);
}

void format_describe_graph(const struct format *format, const struct graph *graph,
                           struct buffer *out)
{
    buffer_printf(out, "format: %s\nnodes: %ju\nedges: %ju\ndirected: %s\n", format->name,
                  (uintmax_t)graph->scopes[SCOPE_NODES].count,
                  (uintmax_t)graph->scopes[SCOPE_EDGES].count, graph->directed ? "true" : "false");
}

const char *container_compression(const struct container *container)
{
    const struct compression *codec = container->file ? container->file->codec : NULL;
    return codec ? codec->name : "none";
}

void container_describe_own(const struct container *container, struct buffer *out)
{
    size_t start = out->size;
    if (container->format->describe)
        container->format->describe(container, out);
    /* A format may have put this line among its own. */
    static const char key[] = "\ncompression: ";
    if (container->format->may_be_packed &&
        !(out->size > start && memmem(out->data + start, out->size - start, key, strlen(key))))
        buffer_printf(out, "%s%s\n", key + 1, container_compression(container));
    printable_make(out, start, PRINTABLE_LINES);
}

void container_describe(const struct container *container, const struct graph *graph,
                        struct buffer *out)
{
    format_describe_graph(container->format, graph, out);
    container_describe_own(container, out);
}

bool container_read_chunk(const struct container *container, size_t index, struct buffer *out,
                          struct error *err)
{
    const struct chunk *chunk = &container->chunks[index];
    out->size = 0;
    if (!buffer_room(out, chunk->parts == 0 ? chunk->size : 0))
        return error_memory(err);
    if (chunk->parts == 0) {
        out->size = chunk->size;
        return container->format->read_chunk(container, index, 0, out->data, out->size, err);
    }
    for (size_t part = 0; part < chunk->parts; part++)
        if (!container->format->print_chunk(container, index, part, out, err))
            return false;
    return buffer_ok(out, err);
}

bool container_check(const struct container *container, const struct notices *warnings,
                     struct error *err)
{
    return !container->format->check || container->format->check(container, warnings, err);
}

bool format_can_open(const struct format *format)
{
    return format->open || format->import || (format->directory && format->directory->open);
}

bool format_can_write(const struct format *format)
{
    const struct directory_format *directory = format->directory;
    return format->write || format->save || (directory && (directory->write || directory->build));
}

bool format_can_create(const struct format *format)
{
    return format_can_open(format) && format_can_write(format);
}
