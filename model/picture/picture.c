#include "model/picture/picture.h"

#include "model/graph/rows.h"

#include <errno.h>
#include <math.h>

#define NODES_MAX 5000
#define EDGES_MAX 50000

static void add_place(struct buffer *out, const struct buffer *nodes, uint64_t slot)
{
    size_t count = slot_list_count(nodes), index = 0;
    while (index < count && slot_list_at(nodes, index) != slot)
        index++;
    double angle = 2 * M_PI * (double)index / (double)count;
    buffer_printf(out, "%.1f %.1f", 300 + 280 * cos(angle), 300 + 280 * sin(angle));
}

bool picture_print(struct buffer *out, const struct graph *graph, struct error *err)
{
    if (graph->scopes[SCOPE_NODES].count > NODES_MAX ||
        graph->scopes[SCOPE_EDGES].count > EDGES_MAX)
        return error_set(err, EFBIG,
                         "a picture holds up to %d nodes and %d edges; draw a view, such as "
                         "around/1/ID/picture.svg",
                         NODES_MAX, EDGES_MAX);
    struct buffer slots[SCOPE_GRAPH] = {0};
    bool ok = true;
    for (enum scope scope = 0; scope < SCOPE_GRAPH; scope++) {
        struct row_reader present = {.column = graph->scopes[scope].present};
        for (uint64_t slot = 0; ok && slot < graph->scopes[scope].slots; slot++)
            if ((ok = row_reader_at(&present, slot, err)) && present.block->data[row_of(slot)])
                slot_list_add(&slots[scope], slot);
        row_reader_free(&present);
        ok = ok && buffer_ok(&slots[scope], err);
    }
    const struct buffer *nodes = &slots[SCOPE_NODES];
    struct row_reader ends = {.column = graph->endpoints};
    buffer_add_text(out, "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 600 600\">\n");
    for (size_t i = 0; ok && nodes->size > 0 && i < slot_list_count(&slots[SCOPE_EDGES]); i++) {
        uint64_t slot = slot_list_at(&slots[SCOPE_EDGES], i);
        if (!(ok = row_reader_at(&ends, slot, err)))
            break;
        struct endpoints pair = endpoints_of_row(ends.block, row_of(slot));
        buffer_add_text(out, "<path stroke=\"gray\" d=\"M");
        add_place(out, nodes, pair.source);
        buffer_add_char(out, 'L');
        add_place(out, nodes, pair.target);
        buffer_add_text(out, "\"/>\n");
    }
    for (size_t i = 0; ok && i < slot_list_count(nodes); i++) {
        buffer_add_text(out, "<circle r=\"4\" transform=\"translate(");
        add_place(out, nodes, slot_list_at(nodes, i));
        buffer_add_text(out, ")\"/>\n");
    }
    buffer_add_text(out, "</svg>\n");
    row_reader_free(&ends);
    buffer_free(&slots[SCOPE_NODES]);
    buffer_free(&slots[SCOPE_EDGES]);
    return ok && buffer_ok(out, err);
}
