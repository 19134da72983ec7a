/*
 * Pairs edges by their ends, in several passes. Each handles what the earlier ones left unpaired.
 */
#include "model/base/hash.h"
#include "model/base/parallel.h"
#include "model/diff/match.h"
#include "model/values/id_print.h"
#include "model/values/value.h"

#include <stdlib.h>

/* What tells parallel edges apart. With nothing set, it is their order. */
struct pass {
    bool lone; /* only edges that have no parallel ones */
    bool id;
    bool values;
};

static const struct pass by_id_first[] = {{.id = true}, {.lone = true}, {.values = true}, {0}};
static const struct pass by_values_first[] = {
    {.lone = true}, {.id = true, .values = true}, {.values = true}, {.id = true}, {0}};

/* Where an edge has one of these, it holds a value for each end in turn. */
static const char *const per_end_attributes[] = {"_coefficients", "_layers"};
#define PER_END_COUNT COUNT_OF(per_end_attributes)

enum order {
    ORDER_IF_DIRECTED,
    ORDER_ALWAYS, /* for an edge that has a direction on one side only */
    ORDER_NEVER,
};

struct edge_keys {
    const struct match *match;
    int side;
    enum order order;
    struct row_reader endpoints;
    struct row_reader directions;
    struct row_reader per_end[PER_END_COUNT];
    struct buffer end; /* sorted here, as a key's bytes are not aligned */
};

static struct edge_keys edge_keys_for(const struct match *match, int side, enum order order)
{
    const struct graph *graph = match->graphs[side];
    struct edge_keys from = {.match = match,
                             .side = side,
                             .order = order,
                             .endpoints.column = graph->endpoints,
                             .directions.column = graph_edge_directions(graph)};
    for (size_t i = 0; graph->hyper_ends && i < PER_END_COUNT; i++)
        from.per_end[i].column = graph_attribute(graph, SCOPE_EDGES, per_end_attributes[i]);
    return from;
}

static void edge_keys_free(struct edge_keys *from)
{
    row_reader_free(&from->endpoints);
    row_reader_free(&from->directions);
    for (size_t i = 0; i < PER_END_COUNT; i++)
        row_reader_free(&from->per_end[i]);
    buffer_free(&from->end);
}

/* In B's slots. An end that is no node, as in a damaged graph, stands for itself. */
static uint32_t common_node(const struct edge_keys *from, uint64_t node)
{
    const struct pairing *nodes = &from->match->scopes[SCOPE_NODES];
    uint64_t partner = pairing_partner(nodes, from->side, node);
    if (partner != UNPAIRED)
        return (uint32_t)(from->side == SIDE_B ? node : partner);
    return pairing_has(nodes, from->side, node) ? UNPAIRED : (uint32_t)node;
}

/* False if the other graph lacks one of its nodes. */
static bool add_end(struct buffer *out, struct edge_keys *from, uint64_t end)
{
    struct end_nodes nodes = end_nodes(from->match->graphs[from->side]->hyper_ends, end);
    uint32_t count = (uint32_t)nodes.count;
    buffer_add(out, &count, sizeof count);
    from->end.size = 0;
    for (size_t i = 0; i < nodes.count; i++) {
        uint32_t node = common_node(from, end_node(nodes, i));
        if (node == UNPAIRED)
            return false;
        slot_list_add(&from->end, node);
    }
    slot_list_sort(&from->end);
    buffer_add(out, from->end.data, from->end.size);
    out->failed |= from->end.failed;
    return true;
}

static bool is_ordered(struct edge_keys *from, uint64_t slot, bool *ordered, struct error *err)
{
    *ordered = from->order == ORDER_ALWAYS;
    if (from->order != ORDER_IF_DIRECTED)
        return true;
    struct value value;
    *ordered = from->match->graphs[from->side]->directed;
    if (from->directions.column) {
        if (!value_at(&from->directions, slot, &value, err))
            return false;
        if (!value_is_missing(value))
            *ordered = value.block->data[value.row] != 0;
    }
    for (size_t i = 0; !*ordered && i < PER_END_COUNT; i++) {
        if (from->per_end[i].column && !value_at(&from->per_end[i], slot, &value, err))
            return false;
        *ordered = from->per_end[i].column && !value_is_missing(value);
    }
    return true;
}

/* `common` says whether the other graph has all its nodes. */
static bool add_ends(struct buffer *out, struct edge_keys *from, uint64_t slot, bool *common,
                     struct error *err)
{
    bool ordered;
    const struct block *block = row_reader_at(&from->endpoints, slot, err);
    if (!block || !is_ordered(from, slot, &ordered, err))
        return false;
    struct endpoints pair = endpoints_of_row(block, row_of(slot));
    if (!ordered && pair.source < FIRST_HYPER_END && pair.target < FIRST_HYPER_END &&
        common_node(from, pair.source) > common_node(from, pair.target))
        pair = (struct endpoints){pair.target, pair.source};
    buffer_add_char(out, (char)ordered);
    *common = add_end(out, from, pair.source) && add_end(out, from, pair.target);
    return true;
}

bool match_hash_values(const struct match *match, int side, enum scope scope, const char *wanted,
                       uint64_t *hashes, struct error *err)
{
    const struct elements *elements = &match->graphs[side]->scopes[scope];
    for (size_t i = 0; i < elements->attribute_count; i++) {
        const struct attribute *own = &elements->attributes[i];
        const struct column *other = graph_attribute(match->graphs[!side], scope, own->name);
        if (other && !values_hash(own->column, other->type.kind, wanted, hashes, err))
            return false;
    }
    return true;
}

bool match_hash_ends(const struct match *match, int side, const char *present, uint64_t *hashes,
                     struct error *err)
{
    bool directed = match->graphs[SIDE_A]->directed && match->graphs[SIDE_B]->directed;
    struct edge_keys from = edge_keys_for(match, side, directed ? ORDER_ALWAYS : ORDER_NEVER);
    struct buffer key = {0};
    bool ok = true;
    for (uint64_t slot = 0; ok && slot < from.endpoints.column->slots; slot++) {
        bool common = false;
        key.size = 0;
        ok = !present[slot] || add_ends(&key, &from, slot, &common, err);
        hashes[slot] =
            common ? hash_span(buffer_span(&key), 0) : hash_mix(slot * SIDES + (uint64_t)side);
    }
    ok = ok && buffer_ok(&key, err);
    buffer_free(&key);
    edge_keys_free(&from);
    return ok;
}

static bool add_keys(struct keys *keys, struct edge_keys *from, struct pass pass,
                     const uint64_t *values, struct error *err)
{
    const struct elements *edges = &from->match->graphs[from->side]->scopes[SCOPE_EDGES];
    struct id_printer ids = {.reader.ids = edges->ids, .err = err};
    bool ok = true;
    FOR_OPEN_SLOTS (slot, &from->match->scopes[SCOPE_EDGES], from->side) {
        bool common = false;
        if (!(ok = add_ends(&keys->bytes, from, slot, &common, err)))
            break;
        if (!common) {
            keys->bytes.size = keys->closed;
            continue;
        }
        if (values)
            buffer_add(&keys->bytes, &values[slot], sizeof *values);
        if (pass.id)
            id_print(&keys->bytes, &ids, slot, '\t');
        keys_close(keys, slot);
    }
    return id_printer_finish(&ids) && ok;
}

/* By slot. Only the pages that have open edges take memory. */
static uint64_t *hash_open_edges(const struct match *match, int side, struct error *err)
{
    const struct pairing *pairing = &match->scopes[SCOPE_EDGES];
    char *open = array_new(pairing->slots[side], 1, err);
    uint64_t *values = open ? array_new(pairing->slots[side], sizeof *values, err) : NULL;
    if (values) {
        FOR_OPEN_SLOTS (slot, pairing, side)
            open[slot] = true;
    }
    if (values && !match_hash_values(match, side, SCOPE_EDGES, open, values, err)) {
        free(values);
        values = NULL;
    }
    free(open);
    return values;
}

static bool key_open_edges(struct keys *keys, const struct match *match, int side, struct pass pass,
                           enum order order, struct error *err)
{
    uint64_t *values = pass.values ? hash_open_edges(match, side, err) : NULL;
    struct edge_keys from = edge_keys_for(match, side, order);
    bool ok = (values || !pass.values) && add_keys(keys, &from, pass, values, err);
    edge_keys_free(&from);
    free(values);
    return ok;
}

static bool run_pass(struct match *match, struct pass pass, enum order order, struct error *err)
{
    struct keys keys[SIDES] = {0};
    bool ok = key_open_edges(&keys[SIDE_A], match, SIDE_A, pass, order, err) &&
              key_open_edges(&keys[SIDE_B], match, SIDE_B, pass, order, err) &&
              pairing_by_keys(&match->scopes[SCOPE_EDGES], keys, pass.lone, err);
    keys_free(&keys[SIDE_A]);
    keys_free(&keys[SIDE_B]);
    return ok;
}

/* Whether an edge that both sides have ends at the same nodes if it ends at the same slots. */
static bool nodes_keep_their_slots(const struct pairing *nodes)
{
    FOR_OPEN_SLOTS (slot, nodes, SIDE_A)
        if (pairing_has(nodes, SIDE_B, slot))
            return false;
    return pairing_all_stay(nodes);
}

/* Whether both sides have the very same block of all that makes up an edge's key but its ends. */
static bool share_other_keys(const struct edge_keys from[SIDES], size_t index)
{
    const struct column *columns[SIDES][2 + PER_END_COUNT];
    for (int side = 0; side < SIDES; side++) {
        columns[side][0] = from[side].directions.column;
        columns[side][1] = from[side].match->graphs[side]->scopes[SCOPE_EDGES].ids;
        for (size_t i = 0; i < PER_END_COUNT; i++)
            columns[side][2 + i] = from[side].per_end[i].column;
    }
    for (size_t i = 0; i < COUNT_OF(columns[SIDE_A]); i++) {
        if ((columns[SIDE_A][i] || columns[SIDE_B][i]) &&
            !column_block_same(columns[SIDE_A][i], columns[SIDE_B][i], index))
            return false;
    }
    return true;
}

/* What the pass by id would do for the edges that are where they were, without making keys. */
static bool pair_unmoved_edges(void *context, size_t index, struct error *err)
{
    struct match *match = context;
    const struct graph *const *graphs = match->graphs;
    struct edge_keys from[SIDES] = {edge_keys_for(match, SIDE_A, ORDER_IF_DIRECTED),
                                    edge_keys_for(match, SIDE_B, ORDER_IF_DIRECTED)};
    if (!share_other_keys(from, index))
        return true;
    if (column_block_same(graphs[SIDE_A]->endpoints, graphs[SIDE_B]->endpoints, index)) {
        pairing_join_in_place(&match->scopes[SCOPE_EDGES], index, NULL);
        return true;
    }
    if (graphs[SIDE_A]->hyper_ends || graphs[SIDE_B]->hyper_ends)
        return true;
    struct block *a = column_block_once(graphs[SIDE_A]->endpoints, index, err);
    struct block *b = a ? column_block_once(graphs[SIDE_B]->endpoints, index, err) : NULL;
    char same[BLOCK_ROWS] = {0};
    for (uint32_t row = 0; b && row < a->rows && row < b->rows; row++) {
        struct endpoints ends[SIDES] = {endpoints_of_row(a, row), endpoints_of_row(b, row)};
        same[row] = (char)(ends[SIDE_A].source == ends[SIDE_B].source &&
                           ends[SIDE_A].target == ends[SIDE_B].target);
    }
    pairing_join_in_place(&match->scopes[SCOPE_EDGES], index, same);
    bool ok = b;
    release(a);
    release(b);
    return ok;
}

static bool has_open_edges(const struct pairing *edges, int side)
{
    return pairing_next_open(edges, side, 0) != UNPAIRED;
}

bool match_edges(struct match *match, struct error *err)
{
    const struct graph *a = match->graphs[SIDE_A];
    const struct graph *b = match->graphs[SIDE_B];
    bool mixed =
        a->hyper_ends || b->hyper_ends || graph_edge_directions(a) || graph_edge_directions(b);
    bool alike = a->directed == b->directed;
    const struct pairing *edges = &match->scopes[SCOPE_EDGES];
    uint64_t common = edges->slots[edges->slots[SIDE_A] < edges->slots[SIDE_B] ? SIDE_A : SIDE_B];
    if (match->edge_ids_hold && alike && nodes_keep_their_slots(&match->scopes[SCOPE_NODES]) &&
        !parallel_for(blocks_for(common), pair_unmoved_edges, match, err))
        return false;
    for (const struct pass *pass = match->edge_ids_hold ? by_id_first : by_values_first;; pass++) {
        if (!has_open_edges(edges, SIDE_A) || !has_open_edges(edges, SIDE_B))
            return true;
        if (((mixed || alike) && !run_pass(match, *pass, ORDER_IF_DIRECTED, err)) ||
            ((mixed || !alike) && !run_pass(match, *pass, ORDER_ALWAYS, err)))
            return false;
        if (!pass->lone && !pass->id && !pass->values)
            return true;
    }
}
