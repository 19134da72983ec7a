/* Edges are paired by their ends. Parallel ones are told apart by values, then id, then order. */
#include "model/diff/cell.h"
#include "model/diff/match.h"
#include "model/edit/ids.h"
#include "model/id_print.h"

#include <stdlib.h>

enum pass {
    PASS_LONE,
    PASS_VALUES,
    PASS_ID,
    PASS_ORDER,
    PASSES,
};

struct edge_keys {
    const struct match *match;
    int side;
    bool unordered; /* an edge from a to b is also one from b to a */
    struct row_reader endpoints;
    struct row_reader *values; /* of the attributes that both sides have */
    size_t value_count;
    struct id_printer ids;
};

/* In B's slots. An end that is no node, as in a damaged graph, stands for itself. */
static uint32_t common_node(const struct edge_keys *from, uint64_t node)
{
    const struct pairing *nodes = &from->match->scopes[SCOPE_NODES];
    uint64_t partner = pairing_partner(nodes, from->side, node);
    if (partner != UNPAIRED)
        return (uint32_t)(from->side == SIDE_B ? node : partner);
    bool listed = node < nodes->slots[from->side] && nodes->present[from->side][node];
    return listed ? UNPAIRED : (uint32_t)node;
}

static int compare_nodes(const void *a, const void *b)
{
    uint32_t left;
    uint32_t right;
    memcpy(&left, a, sizeof left);
    memcpy(&right, b, sizeof right);
    return (left > right) - (left < right);
}

/* False if the other graph lacks one of its nodes. */
static bool add_end(struct buffer *out, const struct edge_keys *from, uint64_t end)
{
    struct end_nodes nodes = end_nodes(from->match->graphs[from->side]->hyper_ends, end);
    uint32_t count = (uint32_t)nodes.count;
    buffer_add(out, &count, sizeof count);
    size_t start = out->size;
    for (size_t i = 0; i < nodes.count; i++) {
        uint32_t node = common_node(from, end_node(nodes, i));
        if (node == UNPAIRED)
            return false;
        buffer_add(out, &node, sizeof node);
    }
    if (count > 1 && !out->failed)
        qsort(out->data + start, count, sizeof(uint32_t), compare_nodes);
    return true;
}

static bool add_ends(struct buffer *out, const struct edge_keys *from, struct endpoints pair)
{
    if (from->unordered && pair.source < FIRST_HYPER_END && pair.target < FIRST_HYPER_END &&
        common_node(from, pair.source) > common_node(from, pair.target))
        pair = (struct endpoints){pair.target, pair.source};
    return add_end(out, from, pair.source) && add_end(out, from, pair.target);
}

static bool add_key(struct keys *keys, struct edge_keys *from, enum pass pass, uint64_t slot,
                    struct error *err)
{
    const struct block *block = row_reader_at(&from->endpoints, slot, err);
    if (!block)
        return false;
    if (!add_ends(&keys->bytes, from, endpoints_of_row(block, row_of(slot)))) {
        keys->bytes.size = keys->closed;
        return true;
    }
    for (size_t i = 0; pass == PASS_VALUES && i < from->value_count; i++) {
        struct value value;
        if (!value_at(&from->values[i], slot, &value, err))
            return false;
        value_print_plain(&keys->bytes, value);
        buffer_add_char(&keys->bytes, '\t');
    }
    if (pass == PASS_ID)
        id_print(&keys->bytes, &from->ids, slot, '\t');
    keys_close(keys, slot);
    return true;
}

static bool is_undirected(const struct graph *graph)
{
    return !graph->directed && !graph_edge_directions(graph);
}

static bool add_keys(struct keys *keys, const struct match *match, int side, enum pass pass,
                     struct error *err)
{
    const struct graph *graph = match->graphs[side];
    const struct graph *other = match->graphs[!side];
    const struct elements *edges = &graph->scopes[SCOPE_EDGES];
    const struct pairing *pairing = &match->scopes[SCOPE_EDGES];
    struct edge_keys from = {.match = match,
                             .side = side,
                             .unordered = is_undirected(graph) && is_undirected(other),
                             .endpoints.column = graph->endpoints,
                             .values = calloc(edges->attribute_count + 1, sizeof *from.values),
                             .ids = {.reader.ids = edges->ids, .err = err}};
    if (!from.values)
        return error_memory(err);
    for (size_t i = 0; i < edges->attribute_count; i++)
        if (graph_attribute(other, SCOPE_EDGES, edges->attributes[i].name))
            from.values[from.value_count++].column = edges->attributes[i].column;
    bool ok = true;
    for (uint64_t slot = 0; ok && slot < edges->slots; slot++)
        if (pairing->present[side][slot] && pairing->partners[side][slot] == UNPAIRED)
            ok = add_key(keys, &from, pass, slot, err);
    for (size_t i = 0; i < from.value_count; i++)
        row_reader_free(&from.values[i]);
    free(from.values);
    row_reader_free(&from.endpoints);
    return id_printer_finish(&from.ids) && ok;
}

bool match_edges(struct match *match, struct error *err)
{
    bool ok = true;
    for (enum pass pass = 0; ok && pass < PASSES; pass++) {
        struct keys keys[SIDES] = {0};
        ok = add_keys(&keys[SIDE_A], match, SIDE_A, pass, err) &&
             add_keys(&keys[SIDE_B], match, SIDE_B, pass, err) &&
             pairing_by_keys(&match->scopes[SCOPE_EDGES], keys, pass == PASS_LONE, err);
        keys_free(&keys[SIDE_A]);
        keys_free(&keys[SIDE_B]);
    }
    return ok;
}
