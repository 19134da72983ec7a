#include "formats/text/text_format.h"

#include "formats/text/common/transcode.h"
#include "formats/text/read/columns.h"
#include "formats/text/read/scan.h"
#include "formats/text/write/splice.h"

#include <stdlib.h>

static void destroy_container(void *object)
{
    container_destroy(object);
}

/* Takes over `file`, which may be NULL after a failure. */
static struct container *container_new(const struct format *format, struct file *file,
                                       const struct graph *graph, struct error *err)
{
    struct container *container =
        file ? shared_new(sizeof *container, destroy_container, err) : NULL;
    if (!container) {
        release(file);
        return NULL;
    }
    container->format = format;
    container->file = file;
    container->graph = retain(graph);
    if (!(container->chunks = array_new(1, sizeof *container->chunks, err))) {
        release(container);
        return NULL;
    }
    container->chunks[container->chunk_count++] =
        (struct chunk){TEXT_CHUNK, file->size, .writable = true};
    return container;
}

static bool scan_as(struct scan *scan, const struct syntax *syntax, const struct dialect *dialect,
                    const struct file *file, struct error *err)
{
    scan_discard(scan);
    scan->misfit = MISFIT_OTHER;
    return (scan->layout = layout_new(syntax, dialect, err)) &&
           transcode_open(scan->layout, file, err) && scan_file(scan, err);
}

/* A dialect that was tried only because an end was unknown does not get to explain the failure. */
static bool scan_in_its_dialect(struct scan *scan, const struct syntax *syntax,
                                const struct file *file, struct error *err)
{
    bool ok = scan_as(scan, syntax, syntax->dialect, file, err);
    struct error later;
    struct error *report = err;
    for (const struct dialect *next; scan->layout && syntax->reconsider &&
                                     (next = syntax->reconsider(scan->layout, scan->misfit));) {
        if (scan->misfit == MISFIT_UNKNOWN_END)
            report = &later;
        ok = scan_as(scan, syntax, next, file, report);
    }
    return ok;
}

static struct graph *read_graph(struct scan *scan, const struct notices *notices, struct error *err)
{
    struct layout *layout = scan->layout;
    bool ok = columns_begin(layout, err) && layout->syntax->interpret(layout, notices, err) &&
              columns_finish(layout, notices, err);
    struct graph *graph = ok ? graph_new(layout->directed, err) : NULL;
    if (!graph || !scan_add_nodes(scan, graph, err) || !columns_attach(layout, graph, err)) {
        release(graph);
        return NULL;
    }
    graph->mixes_directions = layout->mixes_directions;
    graph->format_state = retain(layout);
    if (layout->implied > 0)
        notice(notices, "%s: edges name %ju %s that the file does not declare; %s shown last",
               layout->text->name, (uintmax_t)layout->implied,
               layout->implied > 1 ? "nodes" : "node", layout->implied > 1 ? "they are" : "it is");
    return graph;
}

struct container *text_open(const struct format *format, const struct syntax *syntax,
                            struct file *file, const struct notices *notices, struct error *err)
{
    struct scan scan = {0};
    struct graph *graph =
        scan_in_its_dialect(&scan, syntax, file, err) ? read_graph(&scan, notices, err) : NULL;
    struct container *container = graph ? container_new(format, retain(file), graph, err) : NULL;
    if (container)
        container->rules = scan.layout->rules;
    release(graph);
    scan_discard(&scan);
    return container;
}

static bool splice_into(const struct container *origin, const struct graph *graph,
                        struct output *output, struct error *err)
{
    const struct layout *layout = text_layout(origin);
    if (!layout->encoding[0])
        return splice_graph(layout, origin->graph, graph, output, err);
    struct output *utf8 = output_in_memory(layout->text->name, err);
    struct file *text = utf8 && splice_graph(layout, origin->graph, graph, utf8, err)
                            ? output_finish(utf8, err)
                            : NULL;
    bool ok = text && transcode_write(layout, text, output, err);
    release(text);
    output_free(utf8);
    return ok;
}

struct container *text_save(const struct container *basis, const struct graph *graph,
                            struct output *output, struct error *err)
{
    const struct container *origin = container_origin(basis);
    struct container *saved =
        splice_into(origin, graph, output, err)
            ? container_new(basis->format, output_finish(output, err), graph, err)
            : NULL;
    if (saved)
        saved->origin = retain(origin);
    return saved;
}

/* Part of a nested file might lack the nodes that enclose the others. */
bool text_can_splice(const struct container *from, const struct graph *graph)
{
    if (!from || graph->format_state != text_layout(from))
        return false;
    const struct layout *layout = text_layout(from);
    return graph->scopes[SCOPE_NODES].count == from->graph->scopes[SCOPE_NODES].count ||
           (!layout->pins_nodes && layout->scopes[SCOPE_NODES].enclosing.size == 0 &&
            layout->scopes[SCOPE_EDGES].enclosing.size == 0);
}

bool text_write_spliced(const struct container *from, const struct graph *graph,
                        struct output *output, struct error *err)
{
    return splice_into(container_origin(from), graph, output, err);
}

bool text_write_into(const struct format *format, const char *empty, const struct graph *graph,
                     struct output *output, struct error *err)
{
    struct file *file = file_from_bytes(span_of(empty), output_file(output)->name, err);
    struct container *origin = file ? format->open(file, NULL, err) : NULL;
    bool ok = origin && splice_into(origin, graph, output, err);
    release(origin);
    release(file);
    return ok;
}

/* Opening parses everything, so only a file that a save wrote has anything left to read. */
bool text_check(const struct container *container, const struct notices *warnings,
                struct error *err)
{
    (void)warnings;
    return !container->origin ||
           container_discard(container->format->open(container->file, NULL, err));
}

void text_describe(const struct container *container, struct buffer *out)
{
    const struct layout *layout = text_layout(container);
    if (layout->dialect->name)
        buffer_printf(out, "dialect: %s\n", layout->dialect->name);
    if (layout->syntax->describe)
        layout->syntax->describe(layout, out);
    buffer_printf(out, "encoding: %s\n", layout->encoding[0] ? layout->encoding : "UTF-8");
}

bool text_read_chunk(const struct container *container, size_t index, uint64_t offset, void *out,
                     size_t size, struct error *err)
{
    (void)index;
    return file_read(container->file, offset, out, size, err);
}

struct file *text_replace_chunk(const struct container *container, size_t index,
                                struct span content, struct output *output, struct error *err)
{
    (void)container, (void)index;
    output_write(output, content.data, content.size);
    return output_finish(output, err);
}
