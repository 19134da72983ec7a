/*
 * In a format that closes the gaps in its ids, removing a node moves every later one down. If as
 * many nodes are added, the count does not show it, and nothing in the file records it. So this
 * looks for changed values that a shift explains better than edits do.
 */
#include "model/diff/renumbering.h"

#include "model/values/value.h"

#include <stdlib.h>

/* More removals than this show in unique values or in the edges. */
#define SHIFT_MAX 8

struct evidence {
    const struct match *match;
    uint64_t count;          /* of the older graph's slots */
    uint64_t *hashes[SIDES]; /* of one feature of each node: an attribute, or its edges */
    /* For each newer node and shift: the features that fit if it has moved so far, less those that
     * fit as it is. */
    int32_t (*gains)[SHIFT_MAX];
    char *changed;
    bool last_stays; /* the last node still has a value that no other had */
    bool name_moved;
    bool value_moved;
};

static const struct pairing *nodes_of(const struct evidence *evidence)
{
    return &evidence->match->scopes[SCOPE_NODES];
}

/* Returns whether any node differs in this feature. */
static bool weigh_feature(struct evidence *evidence)
{
    const uint64_t *old = evidence->hashes[SIDE_A];
    const uint64_t *new = evidence->hashes[SIDE_B];
    bool differs = false;
    for (uint64_t slot = 0; slot < evidence->count; slot++) {
        bool stays = new[slot] == old[slot];
        differs |= !stays;
        evidence->changed[slot] |= (char)!stays;
        for (uint64_t shift = 1; shift <= SHIFT_MAX && slot + shift < evidence->count; shift++)
            evidence->gains[slot][shift - 1] += (new[slot] == old[slot + shift]) - stays;
    }
    return differs;
}

static bool pins_last_node(const struct evidence *evidence)
{
    const uint64_t *old = evidence->hashes[SIDE_A];
    const uint64_t *new = evidence->hashes[SIDE_B];
    uint64_t last = evidence->count - 1;
    for (uint64_t slot = 0; slot < last; slot++)
        if (old[slot] == old[last] || new[slot] == old[last])
            return false;
    return new[last] == old[last];
}

/* Two values may have been swapped on purpose; a removal moves them all one way. */
static bool unique_values_sank(const struct evidence *evidence, bool *sank, struct error *err)
{
    const struct match *match = evidence->match;
    struct pairing pairing = {0};
    struct keys keys[SIDES] = {0};
    bool ok = pairing_init(&pairing, &match->graphs[SIDE_A]->scopes[SCOPE_NODES],
                           &match->graphs[SIDE_B]->scopes[SCOPE_NODES], err);
    for (int side = 0; ok && side < SIDES; side++) {
        for (uint64_t slot = 0; slot < pairing.slots[side]; slot++) {
            buffer_add(&keys[side].bytes, &evidence->hashes[side][slot], sizeof(uint64_t));
            keys_close(&keys[side], slot);
        }
    }
    ok = ok && pairing_by_keys(&pairing, keys, true, err);
    int64_t down = 0;
    for (uint64_t slot = 0; ok && slot < pairing.slots[SIDE_A]; slot++) {
        uint64_t partner = pairing_partner(&pairing, SIDE_A, slot);
        down += (partner < slot) - (partner != UNPAIRED && partner > slot);
    }
    *sank |= down > 0;
    keys_free(&keys[SIDE_A]);
    keys_free(&keys[SIDE_B]);
    pairing_free(&pairing);
    return ok;
}

static void clear_hashes(struct evidence *evidence, int side)
{
    memset(evidence->hashes[side], 0, nodes_of(evidence)->slots[side] * sizeof(uint64_t));
}

static bool weigh_attribute(struct evidence *evidence, const struct column *const columns[SIDES],
                            struct error *err)
{
    for (int side = 0; side < SIDES; side++) {
        clear_hashes(evidence, side);
        const struct elements *nodes = &evidence->match->graphs[side]->scopes[SCOPE_NODES];
        char *present = rows_flatten(nodes->present, 0, err);
        bool ok = present && values_hash(columns[side], columns[!side]->type.kind, present,
                                         evidence->hashes[side], err);
        free(present);
        if (!ok)
            return false;
    }
    evidence->last_stays |= pins_last_node(evidence);
    bool names = columns[SIDE_A]->type.kind == KIND_STRING;
    return !weigh_feature(evidence) ||
           unique_values_sank(evidence, names ? &evidence->name_moved : &evidence->value_moved,
                              err);
}

/* The edges of one side, with the ends of those that are not present out of range. */
static struct endpoints *read_edges(const struct graph *graph, struct error *err)
{
    char *present = rows_flatten(graph->scopes[SCOPE_EDGES].present, 0, err);
    struct endpoints *pairs = present ? rows_flatten(graph->endpoints, 0, err) : NULL;
    for (uint64_t slot = 0; pairs && slot < graph->endpoints->slots; slot++)
        if (!present[slot])
            pairs[slot] = (struct endpoints){NO_ENDPOINT, NO_ENDPOINT};
    free(present);
    return pairs;
}

static void weigh_degrees(struct evidence *evidence, struct endpoints *const pairs[SIDES])
{
    const struct match *match = evidence->match;
    bool directed = match->graphs[SIDE_A]->directed && match->graphs[SIDE_B]->directed;
    for (int side = 0; side < SIDES; side++) {
        clear_hashes(evidence, side);
        for (uint64_t slot = 0; slot < match->graphs[side]->endpoints->slots; slot++) {
            if (pairs[side][slot].source < evidence->count)
                evidence->hashes[side][pairs[side][slot].source] += 1;
            if (pairs[side][slot].target < evidence->count)
                evidence->hashes[side][pairs[side][slot].target] +=
                    directed ? (uint64_t)1 << 32 : 1;
        }
    }
    weigh_feature(evidence);
}

static uint64_t higher_end(struct endpoints pair)
{
    return pair.source > pair.target ? pair.source : pair.target;
}

/* Whether, from some node on, a third or more of the edges are gone and others have appeared. */
static bool edges_slid(const struct evidence *evidence, struct endpoints *const pairs[SIDES])
{
    const struct pairing *edges = &evidence->match->scopes[SCOPE_EDGES];
    uint64_t unpaired[SIDES] = {0};
    uint64_t first = evidence->count;
    for (int side = 0; side < SIDES; side++) {
        for (uint64_t slot = 0; slot < edges->slots[side]; slot++) {
            uint64_t end = higher_end(pairs[side][slot]);
            if (end >= evidence->count || pairing_partner(edges, side, slot) != UNPAIRED)
                continue;
            unpaired[side]++;
            if (side == SIDE_A && end < first)
                first = end;
        }
    }
    uint64_t later = 0;
    for (uint64_t slot = 0; slot < edges->slots[SIDE_A]; slot++) {
        uint64_t end = higher_end(pairs[SIDE_A][slot]);
        later += end >= first && end < evidence->count;
    }
    return unpaired[SIDE_A] > 0 && unpaired[SIDE_B] > 0 && 3 * unpaired[SIDE_A] >= later;
}

/* The best way to read the newer nodes as older ones that moved down ever further, then new ones.
 */
static bool removals_fit_better(const struct evidence *evidence)
{
    int64_t best[SHIFT_MAX + 1] = {0}; /* in half points, by the shift so far */
    int64_t outcome = 0;
    for (uint64_t slot = 0; slot < evidence->count; slot++) {
        uint64_t left = evidence->count - slot;
        for (size_t shift = 1; shift <= SHIFT_MAX; shift++)
            if (best[shift] < best[shift - 1])
                best[shift] = best[shift - 1];
        if (left <= SHIFT_MAX) {
            /* The rest would be new; each that is just as the old one speaks against that. */
            int64_t score = best[left];
            for (uint64_t rest = slot; rest < evidence->count; rest++)
                score -= !evidence->changed[rest];
            outcome = score > outcome ? score : outcome;
        }
        for (size_t shift = 1; shift <= SHIFT_MAX; shift++)
            best[shift] += 2 * (int64_t)evidence->gains[slot][shift - 1];
    }
    return outcome > 0;
}

static bool weigh_all(struct evidence *evidence, bool *suspected, struct error *err)
{
    const struct graph *const *graphs = evidence->match->graphs;
    const struct elements *nodes = &graphs[SIDE_A]->scopes[SCOPE_NODES];
    bool ok = true;
    for (size_t i = 0; ok && i < nodes->attribute_count; i++) {
        const struct column *const columns[SIDES] = {
            nodes->attributes[i].column,
            graph_attribute(graphs[SIDE_B], SCOPE_NODES, nodes->attributes[i].name)};
        ok = !columns[SIDE_B] || weigh_attribute(evidence, columns, err);
    }
    struct endpoints *pairs[SIDES] = {0};
    for (int side = 0; ok && side < SIDES; side++)
        ok = (pairs[side] = read_edges(graphs[side], err));
    if (ok) {
        weigh_degrees(evidence, pairs);
        *suspected =
            evidence->name_moved || removals_fit_better(evidence) ||
            (!evidence->last_stays && (evidence->value_moved || edges_slid(evidence, pairs)));
    }
    free(pairs[SIDE_A]);
    free(pairs[SIDE_B]);
    return ok;
}

bool renumbering_suspected(const struct match *match, bool *suspected, struct error *err)
{
    const struct elements *old = &match->graphs[SIDE_A]->scopes[SCOPE_NODES];
    const struct elements *new = &match->graphs[SIDE_B]->scopes[SCOPE_NODES];
    const struct pairing *nodes = &match->scopes[SCOPE_NODES];
    struct evidence evidence = {.match = match};
    /* Every older node must still have its number. */
    *suspected = false;
    for (uint64_t slot = 0; !*suspected && slot < old->slots; slot++) {
        if (pairing_has(nodes, SIDE_A, slot)) {
            *suspected = pairing_partner(nodes, SIDE_A, slot) != slot;
            evidence.count = slot + 1;
        }
    }
    if (*suspected || evidence.count < 2)
        return true;
    bool ok = ((evidence.hashes[SIDE_A] = bounded_calloc(old->slots, sizeof(uint64_t))) &&
               (evidence.hashes[SIDE_B] = bounded_calloc(new->slots, sizeof(uint64_t))) &&
               (evidence.gains = bounded_calloc(evidence.count, sizeof *evidence.gains)) &&
               (evidence.changed = bounded_calloc(evidence.count, 1))) ||
              error_memory(err);
    ok = ok && weigh_all(&evidence, suspected, err);
    free(evidence.hashes[SIDE_A]);
    free(evidence.hashes[SIDE_B]);
    free(evidence.gains);
    free(evidence.changed);
    return ok;
}
