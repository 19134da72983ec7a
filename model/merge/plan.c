/* Decides which of their changes are taken, and which conflict with ours. */
#include "model/diff/diff.h"
#include "model/merge/internal.h"
#include "model/values/recode.h"

#include <stdlib.h>

struct branch_walk {
    struct merging *merging;
    enum merge_version side;
};

static size_t index_of(const struct merging *merging, enum merge_version version, enum scope scope,
                       const struct attribute *attribute)
{
    return (size_t)(attribute - merge_elements_of(merging, version, scope)->attributes);
}

static const struct attribute *attribute_of(const struct merging *merging,
                                            enum merge_version version, enum scope scope,
                                            const char *name)
{
    return elements_attribute(merge_elements_of(merging, version, scope), name);
}

/* Whether a side's attribute has the type of `model`, or the one that its format has instead. */
static bool has_type_of(const struct merging *merging, enum merge_version side, enum scope scope,
                        const struct attribute *own, const struct attribute *model)
{
    struct type type;
    struct error ignored;
    return type_equal(own->column->type, model->column->type) ||
           (recode_choose_type(merging->versions[side].rules, scope, model, &type, &ignored) &&
            type_equal(own->column->type, type));
}

/* A value in a new attribute changes its element. */
static bool note_new_attribute(const struct branch_walk *walk, enum scope scope,
                               const struct attribute *attribute)
{
    struct merging *merging = walk->merging;
    const struct pairing *pairing = merge_pairing(merging, walk->side, scope);
    const struct elements *elements = merge_elements_of(merging, walk->side, scope);
    char *present = rows_flatten(elements->present, 0, merging->err);
    char *given = calloc(elements->slots + 1, 1);
    bool ok = present && (given || error_memory(merging->err)) &&
              merge_mark_given(merging, walk->side, attribute, present, given);
    for (uint64_t slot = 0; ok && slot < elements->slots; slot++) {
        uint64_t base = pairing_partner(pairing, SIDE_B, slot);
        if (given[slot] && base != UNPAIRED)
            merging->branches[walk->side].changed_elements[scope][base] = true;
    }
    free(given);
    free(present);
    return ok;
}

static void plan_value(struct merging *merging, const struct difference *change)
{
    enum scope scope = change->scope;
    struct spot base = {BASE, change->attributes[SIDE_A], change->slots[SIDE_A]};
    struct spot theirs = {THEIRS, change->attributes[SIDE_B], change->slots[SIDE_B]};
    struct spot ours = {OURS, attribute_of(merging, OURS, scope, base.attribute->name),
                        pairing_partner(merge_pairing(merging, OURS, scope), SIDE_A, base.slot)};
    if (!ours.attribute || ours.slot == UNPAIRED)
        return;
    struct attribute_plan *plan =
        &merging->scopes[scope].attributes[index_of(merging, THEIRS, scope, theirs.attribute)];
    if (spots_equal(merging, base, ours))
        slot_list_add(&plan->takes, theirs.slot);
    else if (!spots_equal(merging, ours, theirs))
        conflict_of_values(merging, scope, ours, theirs);
}

static bool note_change(void *context, const struct difference *change, struct error *err)
{
    (void)err;
    const struct branch_walk *walk = context;
    struct merging *merging = walk->merging;
    struct branch *branch = &merging->branches[walk->side];
    enum scope scope = change->scope;
    const struct attribute *base = change->attributes[SIDE_A];
    const struct attribute *own = change->attributes[SIDE_B];
    bool is_value = change->kind == DIFFERENCE_VALUE;
    if (is_value ||
        (change->kind == DIFFERENCE_TYPE && !has_type_of(merging, walk->side, scope, own, base)))
        branch->changed_attributes[scope][index_of(merging, BASE, scope, base)] = true;
    if (is_value)
        branch->changed_elements[scope][change->slots[SIDE_A]] = true;
    if (is_value && walk->side == THEIRS)
        plan_value(merging, change);
    if (change->kind == DIFFERENCE_ELEMENT_ADDED)
        branch->added[scope][change->slots[SIDE_B]] = true;
    return change->kind != DIFFERENCE_ATTRIBUTE_ADDED || note_new_attribute(walk, scope, own);
}

bool merge_note_changes(struct merging *merging, enum merge_version side)
{
    return diff_walk(&merging->branches[side].match, EXACTLY, note_change,
                     &(struct branch_walk){merging, side}, merging->err);
}

static bool has_new_label(const struct dictionary *base, const struct dictionary *own)
{
    for (size_t i = 0; i < dictionary_count(own); i++)
        if (!dictionary_code(base, dictionary_at(own, i).label, &(int32_t){0}))
            return true;
    return false;
}

/* The other side removed it. A value on a new element, or a new label, changes it too. */
static bool check_kept_attribute(struct merging *merging, enum merge_version side, enum scope scope,
                                 const struct attribute *base, const struct attribute *own)
{
    const struct branch *branch = &merging->branches[side];
    char *given = calloc(own->column->slots + 1, 1);
    bool ok = (given || error_memory(merging->err)) &&
              merge_mark_given(merging, side, own, branch->added[scope], given);
    if (ok && (branch->changed_attributes[scope][index_of(merging, BASE, scope, base)] ||
               memchr(given, true, own->column->slots) ||
               has_new_label(base->column->dictionary, own->column->dictionary)))
        conflict_in(merging, scope, base->name,
                    side == OURS ? "ours changed it, theirs removed it"
                                 : "ours removed it, theirs changed it");
    free(given);
    return ok;
}

static void plan_type(struct merging *merging, enum scope scope, const struct attribute *theirs)
{
    const struct attribute *base = attribute_of(merging, BASE, scope, theirs->name);
    const struct attribute *ours = attribute_of(merging, OURS, scope, theirs->name);
    if (base && (!ours || has_type_of(merging, THEIRS, scope, theirs, base)))
        return;
    if (ours && (has_type_of(merging, OURS, scope, ours, theirs) ||
                 has_type_of(merging, THEIRS, scope, theirs, ours)))
        return;
    if (!ours || (base && has_type_of(merging, OURS, scope, ours, base)))
        merging->scopes[scope].attributes[index_of(merging, THEIRS, scope, theirs)].takes_type =
            true;
    else
        conflict_in(merging, scope, theirs->name, "ours and theirs gave it different types");
}

static bool plan_attributes(struct merging *merging, enum scope scope)
{
    const struct elements *base = merge_elements_of(merging, BASE, scope);
    for (size_t i = 0; i < base->attribute_count; i++) {
        const struct attribute *old = &base->attributes[i];
        const struct attribute *ours = attribute_of(merging, OURS, scope, old->name);
        const struct attribute *theirs = attribute_of(merging, THEIRS, scope, old->name);
        if ((ours && !theirs && !check_kept_attribute(merging, OURS, scope, old, ours)) ||
            (theirs && !ours && !check_kept_attribute(merging, THEIRS, scope, old, theirs)))
            return false;
    }
    const struct elements *theirs = merge_elements_of(merging, THEIRS, scope);
    for (size_t i = 0; i < theirs->attribute_count; i++)
        plan_type(merging, scope, &theirs->attributes[i]);
    return true;
}

static bool plan_elements(struct merging *merging, enum scope scope)
{
    struct scope_plan *plan = &merging->scopes[scope];
    const struct elements *base = merge_elements_of(merging, BASE, scope);
    char *present = rows_flatten(base->present, 0, merging->err);
    if (!present)
        return false;
    for (uint64_t slot = 0; slot < base->slots; slot++) {
        uint64_t ours = pairing_partner(merge_pairing(merging, OURS, scope), SIDE_A, slot);
        uint64_t theirs = pairing_partner(merge_pairing(merging, THEIRS, scope), SIDE_A, slot);
        if (!present[slot] || (ours == UNPAIRED) == (theirs == UNPAIRED))
            continue;
        if (theirs == UNPAIRED)
            plan->removed[ours] = true;
        if (merging->branches[theirs == UNPAIRED ? OURS : THEIRS].changed_elements[scope][slot])
            conflict_at(merging, BASE, scope, slot,
                        theirs == UNPAIRED ? "ours changed it, theirs removed it"
                                           : "ours removed it, theirs changed it");
    }
    free(present);
    for (uint64_t slot = 0; slot < merge_elements_of(merging, THEIRS, scope)->slots; slot++)
        if (merging->branches[THEIRS].added[scope][slot] && plan->placed[slot] == UNPAIRED)
            slot_list_add(&plan->additions, slot);
    return buffer_ok(&plan->additions, merging->err);
}

/* Where base has no value to go by, two that differ conflict. */
static bool check_new_values(struct merging *merging, enum scope scope)
{
    const struct elements *elements = merge_elements_of(merging, THEIRS, scope);
    const char *added = merging->branches[THEIRS].added[scope];
    char *present = rows_flatten(elements->present, 0, merging->err);
    if (!present)
        return false;
    for (size_t i = 0; i < elements->attribute_count; i++) {
        struct spot theirs = {THEIRS, &elements->attributes[i], 0};
        struct spot ours = {OURS, attribute_of(merging, OURS, scope, theirs.attribute->name), 0};
        bool in_base = attribute_of(merging, BASE, scope, theirs.attribute->name);
        for (; ours.attribute && theirs.slot < elements->slots; theirs.slot++) {
            ours.slot = merging->scopes[scope].placed[theirs.slot];
            if (present[theirs.slot] && ours.slot != UNPAIRED && (!in_base || added[theirs.slot]) &&
                !spots_equal(merging, ours, theirs))
                conflict_of_values(merging, scope, ours, theirs);
        }
    }
    free(present);
    return true;
}

static bool other_side_removed(const struct merging *merging, enum merge_version side,
                               uint64_t node)
{
    if (node >= merge_elements_of(merging, side, SCOPE_NODES)->slots)
        return false;
    uint64_t base = pairing_partner(merge_pairing(merging, side, SCOPE_NODES), SIDE_B, node);
    return base != UNPAIRED &&
           pairing_partner(merge_pairing(merging, merge_other(side), SCOPE_NODES), SIDE_A, base) ==
               UNPAIRED;
}

static bool check_new_edges(struct merging *merging, enum merge_version side)
{
    const struct graph *graph = merging->graphs[side];
    struct row_reader reader = {.column = graph->endpoints};
    bool ok = true;
    for (uint64_t slot = 0; ok && slot < graph->scopes[SCOPE_EDGES].slots; slot++) {
        struct value ends;
        if (!merging->branches[side].added[SCOPE_EDGES][slot] ||
            !(ok = value_at(&reader, slot, &ends, merging->err)))
            continue;
        struct endpoints pair = endpoints_of_row(ends.block, ends.row);
        bool dangles = false;
        for (int target = 0; target < 2; target++) {
            struct end_nodes nodes =
                end_nodes(graph->hyper_ends, target ? pair.target : pair.source);
            for (size_t i = 0; i < nodes.count; i++)
                dangles |= other_side_removed(merging, side, end_node(nodes, i));
        }
        if (dangles)
            conflict_at(merging, side, SCOPE_EDGES, slot,
                        "%s added it, %s removed one of its nodes", merge_side_name(side),
                        merge_side_name(merge_other(side)));
    }
    row_reader_free(&reader);
    return ok;
}

bool merge_plan(struct merging *merging)
{
    for (enum scope scope = 0; scope < SCOPE_COUNT; scope++)
        if (!plan_attributes(merging, scope) || !plan_elements(merging, scope) ||
            !check_new_values(merging, scope))
            return false;
    return check_new_edges(merging, OURS) && check_new_edges(merging, THEIRS);
}
