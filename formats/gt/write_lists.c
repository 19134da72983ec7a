/* Writes the edges. Each is stored in its source's list, and those of one source go by slot. */
#include "formats/gt/writer.h"

#include <errno.h>
#include <stdlib.h>

#define FLUSH_SIZE ((size_t)64 << 10)
#define NO_NODE UINT32_MAX

struct lists {
    uint32_t *numbers; /* of each node's slot in the file, or NO_NODE */
    uint32_t *next;    /* for each node, the row that its next edge gets */
    uint32_t *targets; /* for each row */
    uint32_t *slots;   /* for each row */
};

static bool columns_same(const struct column *a, const struct column *b)
{
    bool same = a->slots == b->slots;
    for (size_t i = 0; same && a != b && i < blocks_for(a->slots); i++)
        same = column_block_same(a, b, i);
    return same;
}

static bool same_structure(const struct graph *a, const struct graph *b)
{
    for (enum scope scope = 0; scope < SCOPE_GRAPH; scope++) {
        const struct elements *left = &a->scopes[scope];
        const struct elements *right = &b->scopes[scope];
        bool all_present = left->count == left->slots && right->count == right->slots;
        if (all_present ? left->count != right->count
                        : !columns_same(left->present, right->present))
            return false;
    }
    return columns_same(a->endpoints, b->endpoints);
}

static void order_destroy(void *object)
{
    struct row_order *order = object;
    for (enum scope scope = 0; scope < SCOPE_COUNT; scope++)
        free(order->slots[scope]);
    free(order);
}

static bool number_nodes(struct writer *writer, struct lists *lists, struct error *err)
{
    const struct elements *nodes = &writer->graph->scopes[SCOPE_NODES];
    uint32_t *slots = writer->saved->order->slots[SCOPE_NODES] =
        array_new(nodes->count, sizeof *slots, err);
    if (!slots || !(lists->numbers = array_new(nodes->slots, sizeof *lists->numbers, err)))
        return false;
    uint32_t count = 0;
    for (size_t i = 0; i < blocks_for(nodes->slots); i++) {
        struct block *present = column_block(nodes->present, i, err);
        if (!present)
            return false;
        for (uint32_t row = 0, slot = (uint32_t)i * BLOCK_ROWS; row < present->rows;
             row++, slot++) {
            lists->numbers[slot] = present->data[row] ? count : NO_NODE;
            if (present->data[row])
                slots[count++] = slot;
        }
        release(present);
    }
    return true;
}

static uint32_t node_number(const struct graph *graph, const struct lists *lists, uint64_t slot)
{
    return slot < graph->scopes[SCOPE_NODES].slots ? lists->numbers[slot] : NO_NODE;
}

/* The first pass only counts each source's edges. The second, with `place`, gives them rows. */
static bool sort_block(const struct graph *graph, struct lists *lists, size_t index, bool place,
                       struct error *err)
{
    struct block *present = column_block(graph->scopes[SCOPE_EDGES].present, index, err);
    struct block *ends = present ? column_block_once(graph->endpoints, index, err) : NULL;
    bool ok = ends;
    for (uint32_t row = 0; ok && row < ends->rows; row++) {
        if (!present->data[row])
            continue;
        struct endpoints pair = endpoints_of_row(ends, row);
        uint32_t source = node_number(graph, lists, pair.source);
        uint32_t target = node_number(graph, lists, pair.target);
        if (source == NO_NODE || target == NO_NODE) {
            ok = error_set(err, EINVAL,
                           ".gt stores only edges that join two nodes; annnet has others");
        } else if (!place) {
            lists->next[source + 1]++;
        } else if (lists->next[source] < graph->scopes[SCOPE_EDGES].count) {
            uint32_t at = lists->next[source]++;
            lists->targets[at] = target;
            lists->slots[at] = (uint32_t)index * BLOCK_ROWS + row;
        }
    }
    release(ends);
    release(present);
    return ok;
}

/* Afterwards `next` has the row at which each node's list ends. */
static bool sort_edges(struct writer *writer, struct lists *lists, struct error *err)
{
    const struct graph *graph = writer->graph;
    const struct elements *edges = &graph->scopes[SCOPE_EDGES];
    uint64_t nodes = graph->scopes[SCOPE_NODES].count;
    bool ok = (lists->next = array_new(nodes + 1, sizeof *lists->next, err)) &&
              (lists->targets = array_new(edges->count, sizeof *lists->targets, err)) &&
              (lists->slots = array_new(edges->count, sizeof *lists->slots, err));
    writer->saved->order->slots[SCOPE_EDGES] = lists->slots;
    for (size_t i = 0; ok && i < blocks_for(edges->slots); i++)
        ok = sort_block(graph, lists, i, false, err);
    for (uint64_t node = 0; ok && node < nodes; node++)
        lists->next[node + 1] += lists->next[node];
    for (size_t i = 0; ok && i < blocks_for(edges->slots); i++)
        ok = sort_block(graph, lists, i, true, err);
    for (uint64_t row = 1; ok && row < edges->count; row++)
        writer->saved->order->edges_moved |= lists->slots[row] < lists->slots[row - 1];
    return ok;
}

static bool write_sorted(const struct writer *writer, const struct lists *lists, struct error *err)
{
    uint64_t nodes = writer->saved->rows[SCOPE_NODES];
    size_t width = wire_target_width(nodes);
    bool big_endian = writer->saved->big_endian;
    struct buffer bytes = {0};
    wire_add(&bytes, nodes, COUNT_SIZE, big_endian);
    bool ok = true;
    for (uint32_t node = 0, row = 0; ok && node < nodes; node++) {
        wire_add(&bytes, lists->next[node] - row, COUNT_SIZE, big_endian);
        for (; row < lists->next[node]; row++)
            wire_add(&bytes, lists->targets[row], width, big_endian);
        ok = bytes.size < FLUSH_SIZE || writer_flush(writer, &bytes, err);
    }
    ok = ok && writer_flush(writer, &bytes, err);
    buffer_free(&bytes);
    return ok;
}

bool gt_write_lists(struct writer *writer, struct error *err)
{
    if (writer->basis && same_structure(writer->graph, writer->basis->graph)) {
        const struct layout *basis = layout_of(writer->basis);
        writer->saved->order = retain(basis->order);
        output_copy(writer->output, basis->file, basis->lists_start,
                    basis->lists_end - basis->lists_start);
        return true;
    }
    struct lists lists = {0};
    bool ok = (writer->saved->order = shared_new(sizeof(struct row_order), order_destroy, err)) &&
              number_nodes(writer, &lists, err) && sort_edges(writer, &lists, err) &&
              write_sorted(writer, &lists, err);
    free(lists.numbers);
    free(lists.next);
    free(lists.targets);
    return ok;
}
