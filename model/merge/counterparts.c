/* Finds our element for each of theirs: both come from base, or both sides added the same one. */
#include "model/base/hash.h"
#include "model/merge/internal.h"

#include <stdlib.h>

/* In the match from ours to theirs. */
static enum merge_version version_of(int side)
{
    return side == SIDE_A ? OURS : THEIRS;
}

static const char *added_by(const struct merging *merging, int side, enum scope scope)
{
    return merging->branches[version_of(side)].added[scope];
}

/* What there is to know a side's new nodes by, where they have no names. */
struct traits {
    uint64_t *values; /* a hash of those in the attributes that both sides have */
    uint64_t *edges;  /* and of where their edges lead */
    char *has_shared_value;
    char *has_own_value; /* in an attribute that the other side lacks */
};

static void add_neighbour(const struct merging *merging, int side, struct traits *traits,
                          struct endpoints pair, bool incoming)
{
    uint64_t slots = merge_elements_of(merging, version_of(side), SCOPE_NODES)->slots;
    uint64_t node = incoming ? pair.target : pair.source;
    uint64_t other = incoming ? pair.source : pair.target;
    if (node >= slots || other >= slots)
        return;
    if (side == SIDE_B && !added_by(merging, side, SCOPE_NODES)[other])
        other = merging->scopes[SCOPE_NODES].placed[other];
    traits->edges[node] += hash_mix(2 * other + (incoming && merging->graphs[BASE]->directed));
}

static bool hash_edges(struct merging *merging, int side, struct traits *traits)
{
    struct row_reader reader = {.column = merging->graphs[version_of(side)]->endpoints};
    bool ok = true;
    for (uint64_t slot = 0; ok && slot < reader.column->slots; slot++) {
        struct value ends;
        if (!added_by(merging, side, SCOPE_EDGES)[slot] ||
            !(ok = value_at(&reader, slot, &ends, merging->err)))
            continue;
        add_neighbour(merging, side, traits, endpoints_of_row(ends.block, ends.row), false);
        add_neighbour(merging, side, traits, endpoints_of_row(ends.block, ends.row), true);
    }
    row_reader_free(&reader);
    return ok;
}

static bool read_traits(struct merging *merging, const struct match *twins, int side,
                        struct traits *traits)
{
    const struct elements *nodes = merge_elements_of(merging, version_of(side), SCOPE_NODES);
    const char *added = added_by(merging, side, SCOPE_NODES);
    if (!(traits->values = bounded_calloc(nodes->slots + 1, sizeof *traits->values)) ||
        !(traits->edges = bounded_calloc(nodes->slots + 1, sizeof *traits->edges)) ||
        !(traits->has_shared_value = calloc(nodes->slots + 1, 1)) ||
        !(traits->has_own_value = calloc(nodes->slots + 1, 1)))
        return error_memory(merging->err);
    for (size_t i = 0; i < nodes->attribute_count; i++) {
        bool shared = graph_attribute(twins->graphs[!side], SCOPE_NODES, nodes->attributes[i].name);
        if (!merge_mark_given(merging, version_of(side), &nodes->attributes[i], added,
                              shared ? traits->has_shared_value : traits->has_own_value))
            return false;
    }
    return match_hash_values(twins, side, SCOPE_NODES, added, traits->values, merging->err) &&
           hash_edges(merging, side, traits);
}

/* A node with no value at all is known only by its number and its edges. */
static void add_node_key(struct keys *keys, const struct traits *traits, uint64_t slot,
                         bool numbered)
{
    bool blank = !traits->has_shared_value[slot];
    if (blank && (traits->has_own_value[slot] || !numbered))
        return;
    const uint64_t key[] = {traits->values[slot], numbered ? slot : 0,
                            blank ? traits->edges[slot] : 0};
    buffer_add(&keys->bytes, key, sizeof key);
    keys_close(keys, slot);
}

static bool pair_nodes_by_traits(struct merging *merging, struct pairing *pairing,
                                 const struct traits traits[SIDES], bool numbered)
{
    struct keys keys[SIDES] = {0};
    for (int side = 0; side < SIDES; side++)
        for (uint64_t slot = 0; slot < pairing->slots[side]; slot++)
            if (added_by(merging, side, SCOPE_NODES)[slot] &&
                pairing_partner(pairing, side, slot) == UNPAIRED)
                add_node_key(&keys[side], &traits[side], slot, numbered);
    bool ok = pairing_by_keys(pairing, keys, false, merging->err);
    keys_free(&keys[SIDE_A]);
    keys_free(&keys[SIDE_B]);
    return ok;
}

static bool pair_unnamed_nodes(struct merging *merging, struct match *twins)
{
    struct pairing *pairing = &twins->scopes[SCOPE_NODES];
    struct traits traits[SIDES] = {0};
    bool ok = read_traits(merging, twins, SIDE_A, &traits[SIDE_A]) &&
              read_traits(merging, twins, SIDE_B, &traits[SIDE_B]) &&
              pair_nodes_by_traits(merging, pairing, traits, true) &&
              pair_nodes_by_traits(merging, pairing, traits, false);
    for (int side = 0; side < SIDES; side++) {
        free(traits[side].values);
        free(traits[side].edges);
        free(traits[side].has_shared_value);
        free(traits[side].has_own_value);
    }
    return ok;
}

static bool both_added(const struct merging *merging, enum scope scope)
{
    return memchr(added_by(merging, SIDE_A, scope), true,
                  merge_elements_of(merging, OURS, scope)->slots) &&
           memchr(added_by(merging, SIDE_B, scope), true,
                  merge_elements_of(merging, THEIRS, scope)->slots);
}

/* Leaves in the node pairing all that is placed. */
static bool place_twin_nodes(struct merging *merging, struct match *twins)
{
    struct pairing *nodes = &twins->scopes[SCOPE_NODES];
    uint32_t *placed = merging->scopes[SCOPE_NODES].placed;
    if (!merging->key && !merge_elements_of(merging, OURS, SCOPE_NODES)->ids) {
        pairing_part_all(nodes);
        if (both_added(merging, SCOPE_NODES) && !pair_unnamed_nodes(merging, twins))
            return false;
    }
    for (uint64_t slot = 0; slot < nodes->slots[SIDE_B]; slot++) {
        uint32_t ours = (uint32_t)pairing_partner(nodes, SIDE_B, slot);
        if (ours != UNPAIRED && added_by(merging, SIDE_B, SCOPE_NODES)[slot] &&
            added_by(merging, SIDE_A, SCOPE_NODES)[ours])
            placed[slot] = ours;
    }
    pairing_part_all(nodes);
    for (uint64_t slot = 0; slot < nodes->slots[SIDE_B]; slot++)
        if (placed[slot] != UNPAIRED && !pairing_join(nodes, placed[slot], slot, merging->err))
            return false;
    return true;
}

/* New edges are one if their ends and all their values are alike. */
static bool place_twin_edges(struct merging *merging, struct match *twins)
{
    struct pairing *edges = &twins->scopes[SCOPE_EDGES];
    uint64_t *values[SIDES] = {0};
    bool ok = pairing_init(edges, merge_elements_of(merging, OURS, SCOPE_EDGES),
                           merge_elements_of(merging, THEIRS, SCOPE_EDGES), merging->err);
    for (int side = 0; ok && side < SIDES; side++) {
        const char *added = added_by(merging, side, SCOPE_EDGES);
        pairing_restrict(edges, side, added);
        ok = ((values[side] = bounded_calloc(edges->slots[side] + 1, sizeof(uint64_t))) ||
              error_memory(merging->err)) &&
             match_hash_values(twins, side, SCOPE_EDGES, added, values[side], merging->err);
    }
    ok = ok && match_edges(twins, merging->err);
    for (uint64_t slot = 0; ok && slot < edges->slots[SIDE_B]; slot++) {
        uint32_t ours = (uint32_t)pairing_partner(edges, SIDE_B, slot);
        if (ours != UNPAIRED && values[SIDE_A][ours] == values[SIDE_B][slot])
            merging->scopes[SCOPE_EDGES].placed[slot] = ours;
    }
    free(values[SIDE_A]);
    free(values[SIDE_B]);
    return ok;
}

bool merge_place_counterparts(struct merging *merging)
{
    for (enum scope scope = 0; scope < SCOPE_COUNT; scope++) {
        for (uint64_t slot = 0; slot < merge_elements_of(merging, THEIRS, scope)->slots; slot++) {
            uint64_t base = pairing_partner(merge_pairing(merging, THEIRS, scope), SIDE_B, slot);
            merging->scopes[scope].placed[slot] =
                (uint32_t)(base == UNPAIRED ? base
                                            : pairing_partner(merge_pairing(merging, OURS, scope),
                                                              SIDE_A, base));
        }
    }
    if (!both_added(merging, SCOPE_NODES) && !both_added(merging, SCOPE_EDGES))
        return true;
    struct named_graph sides[SIDES];
    for (int side = 0; side < SIDES; side++) {
        sides[side] = merging->versions[version_of(side)];
        sides[side].graph = merging->graphs[version_of(side)];
    }
    struct match twins;
    bool ok = match_nodes(&twins, sides[SIDE_A], sides[SIDE_B], merging->key, merging->err) &&
              place_twin_nodes(merging, &twins) &&
              (!both_added(merging, SCOPE_EDGES) || place_twin_edges(merging, &twins));
    match_free(&twins);
    return ok;
}
