#include "model/diff/match.h"

#include "model/base/parallel.h"
#include "model/edit/structure.h"
#include "model/values/id_print.h"
#include "model/values/name.h"
#include "model/values/value.h"

#include <errno.h>
#include <stdatomic.h>

void match_free(struct match *match)
{
    for (enum scope scope = 0; scope < SCOPE_COUNT; scope++)
        pairing_free(&match->scopes[scope]);
}

const struct column *match_key_column(const struct graph *graph, const char *key)
{
    const struct attribute *attribute =
        key ? name_find(&graph->scopes[SCOPE_NODES], span_of(key), true) : NULL;
    return attribute ? attribute->column : NULL;
}

struct likeness {
    const struct column *a;
    const struct column *b;
    atomic_bool differs;
};

static bool compare_block(void *context, size_t index, struct error *err)
{
    struct likeness *likeness = context;
    if (likeness->differs || column_block_same(likeness->a, likeness->b, index))
        return true;
    struct block *a = column_block_once(likeness->a, index, err);
    struct block *b = a ? column_block_once(likeness->b, index, err) : NULL;
    if (b && !rows_all_equal(a, b))
        likeness->differs = true;
    bool ok = b;
    release(a);
    release(b);
    return ok;
}

bool match_still_alike(const struct column *a, const struct column *b, bool *alike,
                       struct error *err)
{
    if (!*alike || a == b)
        return true;
    *alike = a && b && a->slots == b->slots && type_equal(a->type, b->type) &&
             dictionary_equal(a->dictionary, b->dictionary);
    struct likeness likeness = {a, b, false};
    if (*alike && !parallel_for(blocks_for(a->slots), compare_block, &likeness, err))
        return false;
    *alike = *alike && !likeness.differs;
    return true;
}

/* Pairs the nodes that kept their slots and ids, which spares sorting them. */
static bool pair_unmoved_nodes(struct pairing *pairing, const struct elements *a,
                               const struct elements *b, struct error *err)
{
    struct id_reader readers[SIDES] = {{.ids = a->ids}, {.ids = b->ids}};
    bool ok = true;
    uint64_t common = a->slots < b->slots ? a->slots : b->slots;
    for (size_t index = 0; ok && index < blocks_for(common); index++) {
        bool all = !a->ids || column_block_same(a->ids, b->ids, index);
        char same[BLOCK_ROWS] = {0};
        for (uint32_t row = 0; ok && !all && row < rows_in_block(common, index); row++) {
            struct cell ids[SIDES];
            uint64_t slot = index * BLOCK_ROWS + row;
            same[row] = (char)((ok = id_reader_get(&readers[SIDE_A], slot, &ids[SIDE_A], err) &&
                                     id_reader_get(&readers[SIDE_B], slot, &ids[SIDE_B], err)) &&
                               span_equal(id_span(ids[SIDE_A]), id_span(ids[SIDE_B])));
        }
        pairing_join_in_place(pairing, index, all ? NULL : same);
    }
    id_reader_free(&readers[SIDE_A]);
    id_reader_free(&readers[SIDE_B]);
    return ok;
}

static bool add_ids(struct keys *keys, const struct elements *nodes, const struct pairing *pairing,
                    int side, struct error *err)
{
    struct id_reader reader = {.ids = nodes->ids};
    bool ok = true;
    for (uint64_t slot = 0; ok && slot < nodes->slots; slot++) {
        if (pairing_partner(pairing, side, slot) != UNPAIRED)
            continue;
        bool present = pairing_has(pairing, side, slot);
        struct cell id = {.missing = !present};
        ok = !nodes->ids || id_reader_get(&reader, slot, &id, err);
        if (!ok || id.missing)
            continue;
        /* An unlisted node is paired too, for the edges that end at it, but only with its like. */
        buffer_add_char(&keys->bytes, present ? 'n' : 'u');
        if (nodes->ids)
            buffer_add(&keys->bytes, id.data, id.size);
        else
            buffer_printf(&keys->bytes, "%llu", (unsigned long long)slot);
        keys_close(keys, slot);
    }
    id_reader_free(&reader);
    return ok;
}

static bool add_values(struct keys *keys, const struct column *column,
                       const struct pairing *pairing, int side, struct error *err)
{
    struct row_reader reader = {.column = column};
    bool ok = true;
    for (uint64_t slot = 0; ok && slot < column->slots; slot++) {
        struct value value;
        if (pairing_has(pairing, side, slot) && (ok = value_at(&reader, slot, &value, err))) {
            value_print_plain(&keys->bytes, value);
            keys_close(keys, slot);
        }
    }
    row_reader_free(&reader);
    return ok;
}

static bool add_key_values(struct keys *keys, struct named_graph named, const char *key,
                           const struct pairing *pairing, int side, struct error *err)
{
    const struct elements *nodes = &named.graph->scopes[SCOPE_NODES];
    const struct column *column = match_key_column(named.graph, key);
    if (!column)
        return nodes->count == 0 ||
               error_set(err, EINVAL, "%s: its nodes have no attribute %s; see nodes/schema",
                         named.name, QUOTE(key, strlen(key)));
    bool ok = add_values(keys, column, pairing, side, err);
    uint64_t slots[2];
    struct span repeated;
    if (!ok || !keys_find_repeat(keys, slots, &repeated))
        return ok;
    return error_set(err, EINVAL,
                     "%s: %s is no key, since nodes %s and %s both have %s; "
                     "choose an attribute that is unique",
                     named.name, QUOTE(key, strlen(key)), id_excerpt(nodes, slots[0]).text,
                     id_excerpt(nodes, slots[1]).text, QUOTE(repeated.data, repeated.size));
}

bool match_nodes(struct match *match, struct named_graph first, struct named_graph second,
                 const char *key, struct error *err)
{
    *match = (struct match){.graphs = {first.graph, second.graph}};
    const struct named_graph sides[SIDES] = {first, second};
    struct pairing *pairing = &match->scopes[SCOPE_NODES];
    const struct elements *a = &sides[SIDE_A].graph->scopes[SCOPE_NODES];
    const struct elements *b = &sides[SIDE_B].graph->scopes[SCOPE_NODES];
    if (!pairing_init(pairing, a, b, err))
        return false;
    if (!key && !a->ids == !b->ids && !pair_unmoved_nodes(pairing, a, b, err))
        return false;
    if (!key && !a->ids && !b->ids)
        return true;
    struct keys keys[SIDES] = {0};
    bool ok = true;
    for (int side = 0; ok && side < SIDES; side++)
        ok = key ? add_key_values(&keys[side], sides[side], key, pairing, side, err)
                 : add_ids(&keys[side], side == SIDE_A ? a : b, pairing, side, err);
    ok = ok && pairing_by_keys(pairing, keys, false, err);
    keys_free(&keys[SIDE_A]);
    keys_free(&keys[SIDE_B]);
    return ok;
}

static bool decide_on_edge_ids(struct match *match, struct named_graph a, struct named_graph b,
                               struct error *err)
{
    const struct elements *edges_a = &a.graph->scopes[SCOPE_EDGES];
    const struct elements *edges_b = &b.graph->scopes[SCOPE_EDGES];
    bool versions = a.origin.serial != 0 && identity_equal(a.origin, b.origin);
    match->edge_ids_hold =
        versions || (a.rules == b.rules && !rules_renumber(a.rules, a.graph, SCOPE_EDGES) &&
                     !rules_renumber(b.rules, b.graph, SCOPE_EDGES));
    if (versions || !match->edge_ids_hold || edges_a->ids || edges_a->count != edges_b->count)
        return true;
    /* As many edges, and gaps on one side only: it has been through a format that closes them. */
    uint64_t end_a;
    uint64_t end_b;
    if (!structure_next_id(edges_a, &end_a, err) || !structure_next_id(edges_b, &end_b, err))
        return false;
    match->edge_ids_hold = (end_a == edges_a->count) == (end_b == edges_b->count);
    return true;
}

bool match_graphs(struct match *match, struct named_graph a, struct named_graph b, const char *key,
                  struct error *err)
{
    if (!match_nodes(match, a, b, key, err) || !decide_on_edge_ids(match, a, b, err))
        return false;
    /* The usual case, and much the fastest: the edges are where they were. */
    const struct elements *edges_a = &a.graph->scopes[SCOPE_EDGES];
    const struct elements *edges_b = &b.graph->scopes[SCOPE_EDGES];
    const struct pairing *nodes = &match->scopes[SCOPE_NODES];
    bool alike = !a.graph->hyper_ends && !b.graph->hyper_ends && pairing_all_stay(nodes) &&
                 pairing_next_open(nodes, SIDE_A, 0) == UNPAIRED;
    if (!match_still_alike(edges_a->present, edges_b->present, &alike, err) ||
        !match_still_alike(a.graph->endpoints, b.graph->endpoints, &alike, err))
        return false;
    return alike || (pairing_init(&match->scopes[SCOPE_EDGES], edges_a, edges_b, err) &&
                     match_edges(match, err));
}
