#include "formats/helios/positions.h"

#include "formats/helios/capacity.h"
#include "model/graph/rows.h"

#include <stdlib.h>

/* One graph's nodes, by slot. */
struct placed_nodes {
    uint64_t slots;
    char *present;
    char *positions; /* POSITION_BYTES for each; NULL if it has no position attribute */
};

static const struct column *position_column(const struct graph *graph)
{
    const struct column *column = graph_attribute(graph, SCOPE_NODES, POSITION_ATTRIBUTE);
    bool fits = column && (type_equal(column->type, (struct type){KIND_F32, 3}) ||
                           type_equal(column->type, (struct type){KIND_F64, 3}));
    return fits ? column : NULL;
}

bool helios_positions_affected(const struct helios_change *change)
{
    const struct column *now = position_column(change->after);
    return helios_change_moves(change, SCOPE_NODES) ||
           (now && now != position_column(change->before));
}

static bool nodes_load(struct placed_nodes *nodes, const struct graph *graph, struct error *err)
{
    const struct column *column = position_column(graph);
    nodes->slots = graph->scopes[SCOPE_NODES].slots;
    if (!(nodes->present = rows_flatten(graph->scopes[SCOPE_NODES].present, 0, err)) ||
        (column && !(nodes->positions = rows_flatten(column, 0, err))))
        return false;
    for (uint64_t i = 0; column && column->type.kind == KIND_F64 && i < 3 * nodes->slots; i++) {
        double wide;
        memcpy(&wide, nodes->positions + i * sizeof wide, sizeof wide);
        memcpy(nodes->positions + i * sizeof(float), &(float){(float)wide}, sizeof(float));
    }
    return true;
}

static void nodes_free(struct placed_nodes *nodes)
{
    free(nodes->present);
    free(nodes->positions);
}

/* Helios Web uses the positions only if there is one for each slot that it allocates. */
static uint64_t slots_due(const struct helios_change *change, uint64_t held)
{
    const struct elements *after = &change->after->scopes[SCOPE_NODES];
    uint64_t slots = change->closes_gaps ? after->count : after->slots;
    if (held == helios_capacity_for(SCOPE_NODES, change->before->scopes[SCOPE_NODES].slots))
        return helios_capacity_for(SCOPE_NODES, slots);
    return held > slots ? held : slots;
}

static uint32_t slot_now(const struct helios_change *change, const struct placed_nodes *after,
                         uint64_t slot)
{
    if (change->moves.to[SCOPE_NODES])
        return change->moves.to[SCOPE_NODES][slot];
    return slot < after->slots && after->present[slot] ? (uint32_t)slot : SLOT_GONE;
}

static bool was_moved(const struct placed_nodes *before, uint64_t slot,
                      const struct placed_nodes *after, uint64_t now)
{
    return after->positions &&
           (!before->positions ||
            memcmp(before->positions + slot * POSITION_BYTES,
                   after->positions + now * POSITION_BYTES, POSITION_BYTES) != 0);
}

/* `out` is zeroed and has room for every node. */
static void place_nodes(const struct helios_change *change, const struct placed_nodes *before,
                        const struct placed_nodes *after, struct span old, char *out)
{
    for (uint64_t slot = 0; after->positions && slot < after->slots; slot++) {
        if (!after->present[slot])
            continue;
        uint64_t now = change->closes_gaps ? slot_now(change, after, slot) : slot;
        memcpy(out + now * POSITION_BYTES, after->positions + slot * POSITION_BYTES,
               POSITION_BYTES);
    }
    for (uint64_t slot = 0; slot < before->slots && slot < old.size / POSITION_BYTES; slot++) {
        uint32_t now = before->present[slot] ? slot_now(change, after, slot) : SLOT_GONE;
        if (now != SLOT_GONE && (change->closes_gaps || !was_moved(before, slot, after, now)))
            memcpy(out + now * POSITION_BYTES, old.data + slot * POSITION_BYTES, POSITION_BYTES);
    }
}

/* Helios Web saves whatever its unused slots hold. Where nothing moved, those bytes stay. */
static void keep_unused_slots(const struct placed_nodes *before, const struct placed_nodes *after,
                              struct span old, struct buffer *out)
{
    for (size_t at = 0; at < old.size && at < out->size; at += POSITION_BYTES) {
        uint64_t slot = at / POSITION_BYTES;
        if ((slot >= before->slots || !before->present[slot]) &&
            (slot >= after->slots || !after->present[slot]))
            memcpy(out->data + at, old.data + at, POSITION_BYTES);
    }
}

static bool any_node_moves(const struct helios_change *change, const struct placed_nodes *before)
{
    const uint32_t *to = change->moves.to[SCOPE_NODES];
    for (uint64_t slot = 0; to && slot < before->slots; slot++) {
        if (before->present[slot] && to[slot] != SLOT_GONE && to[slot] != slot)
            return true;
    }
    return false;
}

bool helios_positions_follow(const struct helios_change *change, struct span old,
                             struct buffer *out, struct error *err)
{
    struct placed_nodes before = {0};
    struct placed_nodes after = {0};
    size_t size = slots_due(change, old.size / POSITION_BYTES) * POSITION_BYTES;
    bool ok = nodes_load(&before, change->before, err) && nodes_load(&after, change->after, err) &&
              (buffer_room(out, size) || error_memory(err));
    if (ok) {
        memset(out->data, 0, size);
        out->size = size;
        if (!any_node_moves(change, &before))
            keep_unused_slots(&before, &after, old, out);
        place_nodes(change, &before, &after, old, out->data);
    }
    nodes_free(&before);
    nodes_free(&after);
    return ok;
}
