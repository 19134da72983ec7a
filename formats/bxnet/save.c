/*
 * Saves a graph in three steps: pad it to capacities that Helios loads, measure every column, then
 * write front to back. The new layout is filled in on the way, so nothing is read back. Two earlier
 * files are copied from: the basis (the last saved) and its origin (the opened one).
 *
 * 1. Bytes are copied only for a block or dictionary that is the very same object in one of them.
 * 2. What the model does not hold (order, flags, reserved bytes) comes from the basis.
 * 3. The result retains the origin and never the basis, so a chain of saves holds two files.
 */
#include "formats/bxnet/bxnet.h"
#include "formats/bxnet/internal.h"
#include "formats/bxnet/write/attributes.h"
#include "formats/bxnet/write/frame.h"
#include "formats/helios/capacity.h"

#include <assert.h>
#include <errno.h>

struct saving {
    struct layout *layout;
    const struct layout *earlier_files[EARLIER_COUNT];
    struct attribute_writer writers[SCOPE_COUNT];
    struct sink sink;
};

/* Spare slots hold what they hold in Helios: zeros, and no string. */
static bool pad_column(struct column **place, uint64_t slots, struct error *err)
{
    static const uint64_t zeros = 0;
    enum kind kind = (*place)->type.kind;
    struct column *column = column_copy(*place, err);
    struct cell fill = {&zeros, kind_width(kind), kind == KIND_STRING};
    bool ok = column && column_grow(column, slots, fill, err);
    if (ok)
        graph_set_column(place, column);
    release(column);
    return ok;
}

static bool pad_scope(struct graph *graph, enum scope scope, struct error *err)
{
    struct elements *elements = &graph->scopes[scope];
    if (elements->ids)
        return error_set(err, EINVAL,
                         "BXNet numbers its %s, and cannot store ids that are text; "
                         "keep them in an attribute",
                         scope_name(scope));
    uint64_t capacity = helios_capacity_for(scope, elements->slots);
    if (capacity == elements->slots)
        return true;
    elements->slots = capacity;
    for (size_t i = 0; i < elements->attribute_count; i++)
        if (!pad_column(&elements->attributes[i].column, capacity, err))
            return false;
    return pad_column(&elements->present, capacity, err) &&
           (scope != SCOPE_EDGES || pad_column(&graph->endpoints, capacity, err));
}

static void set_meta(struct wire_meta *meta, const struct graph *graph)
{
    if ((meta->directed != 0) != graph->directed)
        meta->directed = graph->directed;
    for (size_t scope = 0; scope < COUNTED_SCOPES; scope++) {
        meta->counts[scope] = graph->scopes[scope].count;
        meta->capacities[scope] = graph->scopes[scope].slots;
    }
    for (size_t scope = 0; scope < SCOPE_COUNT; scope++)
        meta->attribute_counts[scope] = graph->scopes[scope].attribute_count;
}

static struct column_plan plan_present(struct saving *saving, enum scope scope)
{
    const struct column *present = saving->layout->stored->scopes[scope].present;
    struct column_plan plan = {
        .column = present, .present = present, .values = &saving->layout->scopes[scope].present};
    plan.values->name = scope_name(scope);
    for (size_t i = 0; i < EARLIER_COUNT; i++) {
        const struct layout *earlier = saving->earlier_files[i];
        if (earlier)
            plan.earlier_files[i] =
                (struct earlier_column){earlier->stored->scopes[scope].present, earlier->stream,
                                        &earlier->scopes[scope].present};
    }
    return plan;
}

static struct column_plan plan_endpoints(struct saving *saving)
{
    const struct graph *graph = saving->layout->stored;
    struct column_plan plan = {.column = graph->endpoints,
                               .present = graph->scopes[SCOPE_EDGES].present,
                               .values = &saving->layout->endpoints};
    plan.values->name = "endpoints";
    for (size_t i = 0; i < EARLIER_COUNT; i++) {
        const struct layout *earlier = saving->earlier_files[i];
        if (earlier)
            plan.earlier_files[i] = (struct earlier_column){earlier->stored->endpoints,
                                                            earlier->stream, &earlier->endpoints};
    }
    return plan;
}

static void write_elements(struct saving *saving, enum scope scope)
{
    struct sink *sink = &saving->sink;
    struct column_plan plans[] = {plan_present(saving, scope), plan_endpoints(saving)};
    size_t count = scope == SCOPE_EDGES ? 2 : 1;
    uint64_t size = 0;
    for (size_t i = 0; i < count; i++) {
        sink->failed = sink->failed || !bx_column_measure(&plans[i], sink->err);
        size += FIELD_PREFIX + plans[i].values->extent.size;
    }
    bx_frame_open_chunk(&saving->layout->frame, sink, CHUNK_ACTIVE + scope, size);
    for (size_t i = 0; i < count; i++)
        bx_column_write(&plans[i], sink);
}

static void write_chunks(struct saving *saving)
{
    struct frame *frame = &saving->layout->frame;
    struct sink *sink = &saving->sink;
    if (saving->earlier_files[0])
        bx_sink_copy(sink, saving->earlier_files[0]->stream, (struct extent){0, 0});
    set_meta(&frame->meta, saving->layout->stored);
    bx_frame_begin(frame, sink);
    bx_frame_open_chunk(frame, sink, CHUNK_META, FIELD_PREFIX + sizeof frame->meta);
    bx_sink_put_u64(sink, sizeof frame->meta);
    bx_sink_put(sink, &frame->meta, sizeof frame->meta);
    for (size_t scope = 0; scope < COUNTED_SCOPES; scope++)
        write_elements(saving, scope);
    for (size_t listing = 0; listing < LISTING_COUNT; listing++)
        for (size_t scope = 0; scope < SCOPE_COUNT; scope++)
            bx_attributes_write(&saving->writers[scope], listing, sink);
}

/* Of the columns, which is nearly all. */
static uint64_t content_size(const struct layout *layout)
{
    uint64_t size = layout->stored->endpoints->slots * values_row_size(ENDPOINTS_TYPE);
    for (size_t scope = 0; scope < SCOPE_COUNT; scope++) {
        size += layout->stored->scopes[scope].slots;
        for (size_t i = 0; i < layout->scopes[scope].attribute_count; i++)
            size += layout->scopes[scope].attributes[i].values.extent.size;
    }
    return size;
}

static bool write_graph(struct saving *saving, struct error *err)
{
    struct layout *layout = saving->layout;
    layout->stored = graph_copy(layout->container.graph, err);
    if (!layout->stored)
        return false;
    for (size_t scope = 0; scope < SCOPE_COUNT; scope++) {
        saving->writers[scope] = (struct attribute_writer){
            .layout = layout, .scope = scope, .earlier_files = saving->earlier_files};
        if (!pad_scope(layout->stored, scope, err) ||
            !bx_attributes_plan(&saving->writers[scope], err))
            return false;
    }
    layout->frame = saving->earlier_files[0] ? saving->earlier_files[0]->frame
                                             : bx_frame_new(saving->sink.compressed);
    saving->sink.is_new_file = !saving->earlier_files[0];
    if (saving->sink.is_new_file)
        saving->sink.expected = content_size(layout);
    write_chunks(saving);
    layout->stream = bx_frame_finish(&layout->frame, &saving->sink);
    return layout->stream;
}

/* The same graph gets the same file, even where we would have compressed or padded it otherwise. */
static bool repeat_basis(struct saving *saving, struct error *err)
{
    const struct layout *basis = saving->earlier_files[0];
    const struct stream *old = basis->stream;
    output_copy(saving->sink.writer.output, old->file, 0, old->file->size);
    struct file *file = output_finish(saving->sink.writer.output, err);
    if (!file)
        return false;
    struct buffer pieces = {0};
    buffer_add(&pieces, old->pieces, old->piece_count * sizeof *old->pieces);
    saving->layout->stream = bx_stream_new(file, old->compressed, &pieces, err);
    release(file);
    return saving->layout->stream && bx_layout_repeat(saving->layout, basis, err);
}

struct container *bx_save(const struct format *format, const struct container *basis,
                          const struct graph *graph, struct output *output, struct error *err)
{
    struct layout *layout = bx_layout_new(format, err);
    if (!layout)
        return NULL;
    struct saving saving = {
        .layout = layout,
        .sink = {.writer.output = output, .compressed = format == &zxnet_format, .err = err},
    };
    layout->container.graph = retain(graph);
    if (basis && basis->format == format) {
        saving.earlier_files[0] = layout_of(basis);
        saving.earlier_files[1] = layout_of(basis->origin);
        layout->container.origin = retain(container_origin(basis));
        assert(!layout->container.origin->origin); /* invariant 3 */
    }
    bool unchanged = saving.earlier_files[0] && graph == basis->graph;
    bool ok = (unchanged ? repeat_basis(&saving, err) : write_graph(&saving, err)) &&
              bx_chunks_list(layout, err);
    for (size_t scope = 0; scope < SCOPE_COUNT; scope++)
        bx_attribute_writer_free(&saving.writers[scope]);
    bx_sink_free(&saving.sink);
    if (!ok) {
        release(layout);
        return NULL;
    }
    layout->container.file = retain(layout->stream->file);
    return &layout->container;
}
