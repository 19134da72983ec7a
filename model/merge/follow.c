/*
 * Some graph attributes, such as Helios's saved view, are updated automatically by any edit, and so
 * change on both sides. That is no conflict: they are updated again in the result.
 */
#include "model/merge/internal.h"

#include <stdlib.h>

static bool same_value(struct merging *merging, const char *name, const struct graph *a,
                       const struct graph *b, bool *same)
{
    *same = true;
    return match_still_alike(graph_attribute(a, SCOPE_GRAPH, name),
                             graph_attribute(b, SCOPE_GRAPH, name), same, merging->err);
}

static bool copy_value(struct merging *merging, const char *name, const struct graph *from,
                       struct graph *to)
{
    return graph_set_attribute(to, SCOPE_GRAPH, name, graph_attribute(from, SCOPE_GRAPH, name),
                               merging->err);
}

/* NULL for a trivial pairing. */
static bool moves_of(const struct pairing *pairing, uint32_t **to, struct error *err)
{
    if (!pairing_is_trivial(pairing) &&
        !(*to = array_new(pairing->slots[SIDE_A], sizeof **to, err)))
        return false;
    for (uint64_t slot = 0; *to && slot < pairing->slots[SIDE_A]; slot++)
        (*to)[slot] = (uint32_t)pairing_partner(pairing, SIDE_A, slot);
    return true;
}

/* One side's graph as it would be if it had left the graph attributes to follow. */
static struct graph *only_followed(struct merging *merging, enum merge_version side)
{
    const struct graph *base = merging->graphs[BASE];
    const struct elements *attributes = &base->scopes[SCOPE_GRAPH];
    struct graph *graph = graph_copy(merging->graphs[side], merging->err);
    for (size_t i = 0; graph && i < attributes->attribute_count; i++) {
        if (!copy_value(merging, attributes->attributes[i].name, base, graph)) {
            release(graph);
            return NULL;
        }
    }
    uint32_t *to[SCOPE_GRAPH] = {0};
    for (enum scope scope = 0; graph && scope < SCOPE_GRAPH; scope++) {
        if (!moves_of(merge_pairing(merging, side, scope), &to[scope], merging->err)) {
            release(graph);
            graph = NULL;
        }
    }
    graph = rules_follow(merging->versions[OURS].rules, base, graph,
                         (struct slot_moves){{to[0], to[1]}}, NULL, merging->err);
    free(to[SCOPE_NODES]);
    free(to[SCOPE_EDGES]);
    return graph;
}

/* Theirs comes first, and ours is reset only to make way for a change that theirs meant. */
static bool reset_followers(struct merging *merging, enum merge_version side)
{
    const struct graph *base = merging->graphs[BASE];
    const struct elements *attributes = &base->scopes[SCOPE_GRAPH];
    struct graph *expected = NULL;
    bool ok = true;
    for (size_t i = 0; ok && i < attributes->attribute_count; i++) {
        const char *name = attributes->attributes[i].name;
        bool same;
        if (!(ok = same_value(merging, name, base, merging->graphs[THEIRS], &same)) || same)
            continue;
        ok = (expected || (expected = only_followed(merging, side))) &&
             same_value(merging, name, expected, merging->graphs[side], &same) &&
             (!same ||
              graph_attribute(expected, SCOPE_GRAPH, name) == attributes->attributes[i].column ||
              copy_value(merging, name, base, merging->graphs[side]));
    }
    release(expected);
    return ok;
}

bool merge_reset_followers(struct merging *merging)
{
    return !merging->versions[OURS].rules->follow ||
           (reset_followers(merging, THEIRS) && reset_followers(merging, OURS));
}

static void add_notice(void *context, const char *message)
{
    buffer_printf(context, "%s\n", message);
}

/* Theirs may have given the slot of a removed element to a new one. NULL if none is removed. */
static bool moves_of_ours(struct merging *merging, enum scope scope, uint32_t **to)
{
    const char *removed = merging->scopes[scope].removed;
    uint64_t slots = merge_elements_of(merging, OURS, scope)->slots;
    if (!memchr(removed, 1, slots))
        return true;
    if (!(*to = bounded_calloc(slots, sizeof **to)))
        return error_memory(merging->err);
    for (uint64_t slot = 0; slot < slots; slot++)
        (*to)[slot] = removed[slot] ? SLOT_GONE : (uint32_t)slot;
    return true;
}

/* Sets in the result what follows, among the attributes that `merged` has from `side`. */
static bool follow_from(struct merging *merging, enum merge_version side, struct slot_moves moves,
                        const struct graph *merged)
{
    const struct graph *from = merging->versions[side].graph;
    const struct elements *attributes = &merged->scopes[SCOPE_GRAPH];
    struct graph *own = graph_copy(merged, merging->err);
    bool ok = own;
    for (size_t i = 0; ok && side == THEIRS && i < attributes->attribute_count; i++) {
        const char *name = attributes->attributes[i].name;
        bool is_ours;
        ok = same_value(merging, name, merged, merging->versions[OURS].graph, &is_ours);
        if (is_ours)
            graph_drop_attribute(own, SCOPE_GRAPH, name);
    }
    struct notices notices = {add_notice, &merging->outcome->notices};
    struct graph *followed =
        ok ? merging->versions[OURS].rules->follow(from, own, moves, &notices, merging->err) : NULL;
    ok = followed;
    for (size_t i = 0; ok && i < followed->scopes[SCOPE_GRAPH].attribute_count; i++) {
        const struct attribute *attribute = &followed->scopes[SCOPE_GRAPH].attributes[i];
        if (attribute->column != graph_attribute(merged, SCOPE_GRAPH, attribute->name))
            ok = copy_value(merging, attribute->name, followed, merging->result);
    }
    release(followed);
    release(own);
    return ok;
}

bool merge_follow(struct merging *merging)
{
    if (!merging->versions[OURS].rules->follow)
        return true;
    uint32_t *ours[SCOPE_GRAPH] = {NULL};
    struct slot_moves theirs = {
        {merging->scopes[SCOPE_NODES].placed, merging->scopes[SCOPE_EDGES].placed}};
    struct graph *merged = graph_copy(merging->result, merging->err);
    bool ok = merged && moves_of_ours(merging, SCOPE_NODES, &ours[SCOPE_NODES]) &&
              moves_of_ours(merging, SCOPE_EDGES, &ours[SCOPE_EDGES]) &&
              follow_from(merging, OURS, (struct slot_moves){{ours[0], ours[1]}}, merged) &&
              follow_from(merging, THEIRS, theirs, merged);
    free(ours[SCOPE_NODES]);
    free(ours[SCOPE_EDGES]);
    release(merged);
    return ok;
}
