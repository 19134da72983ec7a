/*
 * Plans the changes to slices. The dictionaries of both `_slices` columns start as the store's list
 * of slices, so a code stands for one slice whatever its label becomes.
 */
#include "formats/annnet/save/plan.h"

#include "formats/annnet/graph/attribute_names.h"
#include "model/base/search.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>

#define FIRST_SLICE "default"

/* NULL for a column that was made afresh, whose codes mean nothing to the store. */
static const struct column *inherited(const struct plan *plan, enum scope scope)
{
    const struct column *old = graph_attribute(plan->before, scope, SLICES_COLUMN);
    const struct column *column = graph_attribute(plan->after, scope, SLICES_COLUMN);
    return column && column->lineage == old->lineage ? column : NULL;
}

static bool carry_slice(struct plan *plan, int32_t code, struct error *err)
{
    struct span old = dictionary_at(plan->store->ids[SCOPE_GRAPH], (size_t)code).label;
    struct span name = old;
    bool stays = false;
    for (enum scope scope = 0; scope < SCOPE_GRAPH; scope++) {
        const struct column *column = inherited(plan, scope);
        struct span label = old;
        stays = !column || dictionary_label(column->dictionary, code, &label) || stays;
        if (!span_equal(label, old))
            name = label;
    }
    bool renamed = !span_equal(name, old);
    if ((!stays || renamed) && span_equal(old, span_of(FIRST_SLICE)))
        return error_set(err, EINVAL, "annnet always has the slice \"" FIRST_SLICE "\"; keep it");
    if (!stays && code == ACTIVE_SLICE)
        return error_set(err, EINVAL, "the slice %s is the active one; keep it",
                         QUOTE(old.data, old.size));
    if (!stays || renamed) {
        an_mark(plan, SCOPE_GRAPH, (uint64_t)code, stays ? CHANGE_ID : CHANGE_GONE);
        plan->any[SCOPE_NODES] |= CHANGE_SLICE_IDS;
        plan->any[SCOPE_EDGES] |= CHANGE_SLICE_IDS;
    }
    return !stays || (dictionary_add(plan->slices, code, name, err) &&
                      (!dictionary_repeats_labels(plan->slices) ||
                       error_set(err, EINVAL, "two slices would be named %s; use another name",
                                 QUOTE(name.data, name.size))));
}

static bool is_carried(const struct plan *plan, bool inherits, int32_t code)
{
    return inherits && code >= 0 && (uint64_t)code < plan->store->slots[SCOPE_GRAPH];
}

static bool register_labels(struct plan *plan, enum scope scope, struct error *err)
{
    const struct column *column = graph_attribute(plan->after, scope, SLICES_COLUMN);
    for (size_t i = 0; column && i < dictionary_count(column->dictionary); i++) {
        struct dictionary_entry entry = dictionary_at(column->dictionary, i);
        int32_t code;
        if (is_carried(plan, inherited(plan, scope), entry.code) ||
            dictionary_code(plan->slices, entry.label, &code))
            continue;
        uint64_t slice = plan->slots[SCOPE_GRAPH]++;
        an_mark(plan, SCOPE_GRAPH, slice, CHANGE_NEW);
        if (!dictionary_add(plan->slices, (int32_t)slice, entry.label, err))
            return false;
    }
    return true;
}

static bool list_slices(struct plan *plan, struct error *err)
{
    size_t most = plan->slots[SCOPE_GRAPH] = plan->store->slots[SCOPE_GRAPH];
    for (enum scope scope = 0; scope < SCOPE_GRAPH; scope++) {
        const struct column *column = graph_attribute(plan->after, scope, SLICES_COLUMN);
        most += column ? dictionary_count(column->dictionary) : 0;
    }
    plan->changes[SCOPE_GRAPH] = calloc(most, sizeof *plan->changes[SCOPE_GRAPH]);
    if (!plan->changes[SCOPE_GRAPH])
        return error_memory(err);
    if (!(plan->slices = dictionary_new(err)))
        return false;
    for (uint64_t code = 0; code < plan->store->slots[SCOPE_GRAPH]; code++)
        if (!carry_slice(plan, (int32_t)code, err))
            return false;
    return register_labels(plan, SCOPE_NODES, err) && register_labels(plan, SCOPE_EDGES, err);
}

struct comparison {
    struct plan *plan;
    enum scope scope;
    bool inherits;
    struct row_reader before, after;
    struct buffer both; /* a membership_change for each side of one element */
};

static bool add_members(struct comparison *work, uint32_t slot, struct cell cell, bool after,
                        struct error *err)
{
    const struct plan *plan = work->plan;
    for (size_t at = 0; !cell.missing && at < cell.size; at += sizeof(struct member)) {
        struct member member;
        memcpy(&member, (const char *)cell.data + at, sizeof member);
        struct span label;
        bool known = !after;
        if (after && is_carried(plan, work->inherits, member.code))
            known = dictionary_label(plan->slices, member.code, &label);
        else if (after)
            known = dictionary_label(work->after.column->dictionary, member.code, &label) &&
                    dictionary_code(plan->slices, label, &member.code);
        if (!known)
            return an_refuse(
                work->plan, work->scope, slot, err,
                "it is in slice %d, which has no name; take it out of that slice first",
                member.code);
        struct membership_change change = {slot, member.code, !after, after, member.weight};
        buffer_add(&work->both, &change, sizeof change);
    }
    return buffer_ok(&work->both, err);
}

static int by_slice(const void *a, const void *b)
{
    const struct membership_change *left = a;
    const struct membership_change *right = b;
    if (left->slice != right->slice)
        return left->slice > right->slice ? 1 : -1;
    return left->is_in - right->is_in;
}

static void record_differences(struct comparison *work)
{
    struct membership_change *both = (struct membership_change *)(void *)work->both.data;
    size_t count = work->both.size / sizeof *both;
    if (count > 1)
        qsort(both, count, sizeof *both, by_slice);
    for (size_t i = 0; i < count; i++) {
        struct membership_change first = both[i];
        while (i + 1 < count && both[i + 1].slice == first.slice)
            i++;
        struct membership_change change = both[i];
        change.was_in = first.was_in;
        bool same = first.weight == change.weight || (isnan(first.weight) && isnan(change.weight));
        if (change.was_in != change.is_in || !same)
            buffer_add(&work->plan->memberships[work->scope], &change, sizeof change);
    }
}

static bool compare(struct comparison *work, uint32_t slot, struct error *err)
{
    bool is_new = work->plan->changes[work->scope][slot] & CHANGE_NEW;
    struct member active = {ACTIVE_SLICE, NAN};
    struct cell before = NO_CELL;
    struct cell after;
    work->both.size = 0;
    if ((!is_new && !an_read_cell(&work->before, slot, &before, err)) ||
        !an_read_cell(&work->after, slot, &after, err) ||
        !add_members(work, slot, before, false, err) || !add_members(work, slot, after, true, err))
        return false;
    if (is_new && !work->after.column) /* with the column, an_complete has done this */
        buffer_add(&work->both,
                   &(struct membership_change){slot, active.code, false, true, active.weight},
                   sizeof(struct membership_change));
    record_differences(work);
    return buffer_ok(&work->both, err);
}

static bool compare_all(struct plan *plan, enum scope scope, struct error *err)
{
    struct comparison work = {.plan = plan, .scope = scope, .inherits = inherited(plan, scope)};
    work.before.column = graph_attribute(plan->before, scope, SLICES_COLUMN);
    work.after.column = graph_attribute(plan->after, scope, SLICES_COLUMN);
    bool all = !work.inherits || plan->any[SCOPE_GRAPH] & CHANGE_GONE;
    bool ok = all || an_mark_attribute(plan, scope, SLICES_COLUMN, CHANGE_SLICES, err);
    for (uint64_t slot = 0; ok && slot < plan->slots[scope]; slot++) {
        if (all && an_stays(plan, scope, slot))
            an_mark(plan, scope, slot, CHANGE_SLICES);
        if (plan->changes[scope][slot] & CHANGE_SLICES)
            ok = compare(&work, (uint32_t)slot, err);
    }
    row_reader_free(&work.before);
    row_reader_free(&work.after);
    buffer_free(&work.both);
    return ok && buffer_ok(&plan->memberships[scope], err);
}

/* Registers edited slices, or annnet would refuse their nodes and lose them once edgeless. */
static bool register_edited(struct plan *plan, struct error *err)
{
    const struct an_table *registry = an_table_get(plan->store, TABLE_REGISTRY, err);
    if (!registry)
        return false;
    bool edges_go = plan->any[SCOPE_EDGES] & CHANGE_GONE;
    bool edited = plan->memberships[SCOPE_NODES].size + plan->memberships[SCOPE_EDGES].size > 0;
    for (uint64_t slice = 0; slice < plan->store->slots[SCOPE_GRAPH]; slice++) {
        unsigned changes = plan->changes[SCOPE_GRAPH][slice];
        if ((edited || edges_go || changes) && !(changes & CHANGE_GONE) &&
            an_row_of(registry, slice) == registry->rows)
            an_mark(plan, SCOPE_GRAPH, slice, CHANGE_NEW);
    }
    return true;
}

bool an_plan_slices(struct plan *plan, struct error *err)
{
    return list_slices(plan, err) && compare_all(plan, SCOPE_NODES, err) &&
           compare_all(plan, SCOPE_EDGES, err) && register_edited(plan, err);
}

size_t an_membership_place(const struct plan *plan, enum scope scope, uint32_t slot, int32_t slice)
{
    const struct membership_change *all = an_memberships(plan, scope);
    size_t low = 0;
    SEARCH_PAST(low, an_membership_count(plan, scope), i,
                all[i].slot < slot || (all[i].slot == slot && all[i].slice < slice));
    return low;
}
