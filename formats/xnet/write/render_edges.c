/* Prints a block of the edge list. Each field keeps its spelling until its own value changes. */
#include "formats/xnet/common/row_parser.h"
#include "formats/xnet/write/old_lines.h"
#include "formats/xnet/write/row_printer.h"

#include <errno.h>

struct edge_renderer {
    const struct writer *writer;
    struct row_printer printer;
    struct row_parser parser;
    struct block *present;
    struct block *endpoints;
    struct block *weights; /* NULL if the list has none */
    bool had_weights;
    struct old_lines old;
};

static bool number_ends(const struct edge_renderer *renderer, uint32_t row, uint64_t ends[2],
                        struct error *err)
{
    const uint64_t *slots = block_cell(renderer->endpoints, (size_t)row * 2).data;
    const struct numbering *numbering = &renderer->writer->numbering;
    return (xnet_vertex_number(numbering, slots[0], &ends[0]) &&
            xnet_vertex_number(numbering, slots[1], &ends[1])) ||
           error_set(err, EINVAL,
                     "XNET cannot store an edge that does not join two nodes; remove it");
}

static bool print_weight(struct edge_renderer *renderer, uint32_t row, struct span space,
                         struct buffer *out, struct error *err)
{
    add_span(out, space.size > 0 ? space : span_of(" "));
    return xnet_print_row(&renderer->printer, out, renderer->weights, row, err);
}

static bool print_line(struct edge_renderer *renderer, uint32_t row, const uint64_t ends[2],
                       struct buffer *out, struct error *err)
{
    xnet_print_unsigned(out, ends[0]);
    buffer_add_char(out, ' ');
    xnet_print_unsigned(out, ends[1]);
    if (renderer->weights && !print_weight(renderer, row, span_of(" "), out, err))
        return false;
    buffer_add_text(out, renderer->writer->sink.line_ending);
    return true;
}

static bool patch_line(struct edge_renderer *renderer, uint32_t row, const uint64_t ends[2],
                       struct span line, struct buffer *out, struct error *err)
{
    struct edge_row old;
    double old_weight;
    if (!xnet_read_edge(&renderer->parser, trimmed(line), &old, &old_weight, err))
        return false;
    const char *kept = line.data; /* the start of what is to be copied next */
    for (int i = 0; i < 2; i++) {
        if (old.ends[i] == ends[i])
            continue;
        add_span(out, between(kept, old.fields[i].data));
        xnet_print_unsigned(out, ends[i]);
        kept = end_of(old.fields[i]);
    }
    struct span space = between(end_of(old.fields[1]), old.fields[2].data);
    if (!renderer->weights || !renderer->had_weights ||
        !span_equal((struct span){(const char *)&old_weight, sizeof old_weight},
                    (struct span){block_cell(renderer->weights, row).data, sizeof old_weight})) {
        add_span(out, between(kept, space.data));
        kept = end_of(old.fields[2]);
        if (renderer->weights && !print_weight(renderer, row, space, out, err))
            return false;
    }
    add_span(out, between(kept, end_of(line)));
    return true;
}

static bool render_rows(struct edge_renderer *renderer, struct buffer *out, struct error *err)
{
    for (uint32_t row = 0; row < renderer->present->rows; row++) {
        struct span line = xnet_old_row(&renderer->old, out);
        if (!renderer->present->data[row])
            continue;
        uint64_t ends[2] = {0};
        if (!number_ends(renderer, row, ends, err) ||
            !(line.size > 0 ? patch_line(renderer, row, ends, line, out, err)
                            : print_line(renderer, row, ends, out, err)))
            return false;
    }
    return true;
}

bool xnet_render_edges(const struct writer *writer, const struct part *part, size_t index,
                       struct buffer *out, struct error *err)
{
    const struct graph *graph = writer->graph;
    struct edge_renderer renderer = {
        .writer = writer,
        .printer = {.legacy = writer->legacy, .rules = writer->rules},
        .parser = {.legacy = writer->legacy, .vertices = SLOTS_MAX},
        .had_weights = part->origin && part->origin->column,
    };
    bool ok = (renderer.present = column_block(graph->scopes[SCOPE_EDGES].present, index, err)) &&
              (renderer.endpoints = column_block(graph->endpoints, index, err)) &&
              (!part->attribute ||
               (renderer.weights = column_block(part->attribute->column, index, err))) &&
              xnet_old_block_read(&renderer.old, writer, part, index, err) &&
              render_rows(&renderer, out, err);
    release(renderer.present);
    release(renderer.endpoints);
    release(renderer.weights);
    buffer_free(&renderer.old.bytes);
    return ok;
}
