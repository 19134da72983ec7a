/* Opens a BXNet or ZXNet file. */
#include "formats/bxnet/bxnet.h"
#include "formats/bxnet/internal.h"
#include "formats/bxnet/read/lazy_column.h"
#include "formats/bxnet/read/structure.h"

static struct values fixed_field(struct cursor *in, const char *name, struct type type,
                                 uint64_t slots, const char *what)
{
    struct cursor field = bx_cursor_field_of(in, slots * values_row_size(type), what);
    return (struct values){.name = name, .type = type, .slots = slots, .extent = field.rest};
}

static bool read_elements(struct layout *layout, enum scope scope, struct decoder *decoder)
{
    struct graph *graph = layout->stored;
    struct elements *elements = &graph->scopes[scope];
    elements->slots = layout->frame.meta.capacities[scope];
    elements->count = layout->frame.meta.counts[scope];

    struct cursor in = frame_cursor(&layout->frame, CHUNK_ACTIVE + scope, decoder);
    struct values *present = &layout->scopes[scope].present;
    *present =
        fixed_field(&in, scope_name(scope), PRESENT_TYPE, elements->slots, "the activity map");
    if (scope == SCOPE_EDGES)
        layout->endpoints =
            fixed_field(&in, "endpoints", ENDPOINTS_TYPE, elements->slots, "the endpoint table");
    return bx_cursor_end(&in, "its last block") &&
           graph_take_column(&elements->present, bx_present_column(layout->stream, present,
                                                                   elements->count, decoder->err));
}

static bool read_graph(struct layout *layout, struct decoder *decoder,
                       const struct notices *notices)
{
    struct graph *graph = layout->stored = graph_new(layout->frame.meta.directed, decoder->err);
    if (!graph || !read_elements(layout, SCOPE_NODES, decoder) ||
        !read_elements(layout, SCOPE_EDGES, decoder) ||
        !graph_take_column(
            &graph->endpoints,
            bx_endpoints_column(layout->stream, &layout->endpoints, graph, decoder->err)))
        return false;
    for (size_t scope = 0; scope < SCOPE_COUNT; scope++)
        if (!bx_attributes_read(layout, scope, decoder, notices))
            return false;
    layout->container.graph = retain(graph);
    return true;
}

struct layout *bx_layout_read(const struct format *format, const struct file *file,
                              const struct notices *notices, struct error *err)
{
    struct layout *layout = bx_layout_new(format, err);
    if (!layout)
        return NULL;
    layout->opened = true;
    layout->container.file = retain(file);
    layout->stream = bx_stream_open(file, format == &zxnet_format, err);
    struct decoder decoder = {.window.stream = layout->stream, .err = err};
    bool ok = layout->stream && bx_frame_read(&layout->frame, &decoder) &&
              read_graph(layout, &decoder, notices) && bx_chunks_list(layout, err);
    bx_window_close(&decoder.window);
    if (ok)
        return layout;
    release(layout);
    return NULL;
}
