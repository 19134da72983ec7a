/*
 * Where edge ids do not survive a save, only values and order tell parallel edges apart. If one
 * side's changes leave it unclear which is which, the other side's could land on the wrong edge.
 * This reports that as a conflict.
 */
#include "model/merge/internal.h"

#include <stdlib.h>

struct strand {
    uint64_t ends; /* these two are hashes */
    uint64_t values;
    uint32_t slot;
};

/* Some edges with the same ends, or all edges of a graph sorted into such bundles. */
struct strands {
    struct strand *first;
    size_t count;
};

static int compare_numbers(uint64_t a, uint64_t b)
{
    return (a > b) - (a < b);
}

static int by_ends_then_slot(const void *left, const void *right)
{
    const struct strand *a = left;
    const struct strand *b = right;
    return a->ends != b->ends ? compare_numbers(a->ends, b->ends)
                              : compare_numbers(a->slot, b->slot);
}

static int by_values(const void *left, const void *right)
{
    return compare_numbers(((const struct strand *)left)->values,
                           ((const struct strand *)right)->values);
}

static bool read_strands(const struct match *match, int side, struct strands *all,
                         struct error *err)
{
    const struct elements *edges = &match->graphs[side]->scopes[SCOPE_EDGES];
    char *present = rows_flatten(edges->present, 0, err);
    uint64_t *ends = bounded_calloc(edges->slots + 1, sizeof *ends);
    uint64_t *values = bounded_calloc(edges->slots + 1, sizeof *values);
    all->first = bounded_calloc(edges->slots + 1, sizeof *all->first);
    bool ok = present && ((ends && values && all->first) || error_memory(err)) &&
              match_hash_ends(match, side, present, ends, err) &&
              match_hash_values(match, side, SCOPE_EDGES, present, values, err);
    for (uint64_t slot = 0; ok && slot < edges->slots; slot++)
        if (present[slot])
            all->first[all->count++] = (struct strand){ends[slot], values[slot], (uint32_t)slot};
    if (ok)
        qsort(all->first, all->count, sizeof *all->first, by_ends_then_slot);
    free(values);
    free(ends);
    free(present);
    return ok;
}

static struct strands take_bundle(struct strands *rest, uint64_t ends)
{
    for (; rest->count > 0 && rest->first->ends < ends; rest->count--)
        rest->first++;
    struct strands bundle = {rest->first, 0};
    for (; rest->count > 0 && rest->first->ends == ends; rest->count--, bundle.count++)
        rest->first++;
    return bundle;
}

/* Edges were only removed, or else each kept its place and none got another's values. Reorders
 * both. */
static bool is_clear(const struct pairing *pairing, struct strands old, struct strands new)
{
    if (new.count < old.count) {
        size_t found = 0;
        for (size_t i = 0; i < old.count && found < new.count; i++)
            found += old.first[i].values == new.first[found].values;
        return found == new.count;
    }
    size_t changed = 0;
    for (size_t i = 0; i < old.count; i++) {
        if (pairing_partner(pairing, SIDE_A, old.first[i].slot) != new.first[i].slot)
            return false;
        if (old.first[i].values != new.first[i].values)
            new.first[changed++] = new.first[i];
    }
    qsort(old.first, old.count, sizeof *old.first, by_values);
    for (size_t i = 0; i < changed; i++)
        if (bsearch(&new.first[i], old.first, old.count, sizeof *old.first, by_values))
            return false;
    return true;
}

static bool touched(const struct merging *merging, enum merge_version side, uint64_t slot)
{
    const struct pairing *edges = merge_pairing(merging, side, SCOPE_EDGES);
    return merging->branches[side].changed_elements[SCOPE_EDGES][slot] ||
           (pairing_has(edges, SIDE_A, slot) && pairing_partner(edges, SIDE_A, slot) == UNPAIRED);
}

static bool check_side(struct merging *merging, enum merge_version side)
{
    const struct match *match = &merging->branches[side].match;
    struct strands all[SIDES] = {0};
    bool ok = read_strands(match, SIDE_A, &all[SIDE_A], merging->err) &&
              read_strands(match, SIDE_B, &all[SIDE_B], merging->err);
    struct strands rest[SIDES] = {all[SIDE_A], all[SIDE_B]};
    while (ok && rest[SIDE_A].count > 0) {
        uint64_t ends = rest[SIDE_A].first->ends;
        struct strands old = take_bundle(&rest[SIDE_A], ends);
        struct strands new = take_bundle(&rest[SIDE_B], ends);
        bool matters = false;
        for (size_t i = 0; i < old.count; i++)
            matters |= touched(merging, merge_other(side), old.first[i].slot);
        if (matters && !is_clear(&match->scopes[SCOPE_EDGES], old, new))
            conflict_at(
                merging, BASE, SCOPE_EDGES, old.first->slot,
                "%s changed one of these parallel edges, and in %s it is unclear which that is",
                merge_side_name(merge_other(side)), merge_side_name(side));
    }
    free(all[SIDE_A].first);
    free(all[SIDE_B].first);
    return ok;
}

bool merge_check_parallel_edges(struct merging *merging)
{
    for (enum merge_version side = OURS; side < VERSIONS; side++) {
        bool matters = false;
        for (uint64_t slot = 0;
             !matters && slot < merge_elements_of(merging, BASE, SCOPE_EDGES)->slots; slot++)
            matters = touched(merging, merge_other(side), slot);
        if (matters && !merging->branches[side].match.edge_ids_hold && !check_side(merging, side))
            return false;
    }
    return true;
}
