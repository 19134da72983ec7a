/* Deciding a merge: which of their changes ours takes, and which conflict with its own. */
#include "model/diff/describe.h"
#include "model/diff/diff.h"
#include "model/diff/merge_plan.h"
#include "model/edit/ids.h"
#include "model/name.h"

#include <errno.h>
#include <stdlib.h>

enum version {
    BASE,
    OURS,
    THEIRS,
    VERSIONS
};

struct merging {
    const struct merge_request *request;
    const struct graph *graphs[VERSIONS];
    struct match to_ours; /* from base */
    struct match to_theirs;
    struct match twins; /* from ours to theirs: what both have added */
    /* What ours changed, for each slot and each attribute of base. */
    char *changed_elements[SCOPE_COUNT];
    bool *changed_attributes[SCOPE_COUNT];
    struct merge_plan plan;
    struct describer describers[VERSIONS];
    struct comparer comparer;
    struct buffer *conflicts;
};

static const struct elements *elements_of(const struct merging *merging, enum version version,
                                          enum scope scope)
{
    return &merging->graphs[version]->scopes[scope];
}

static size_t index_of(const struct merging *merging, enum version version, enum scope scope,
                       const struct attribute *attribute)
{
    return (size_t)(attribute - elements_of(merging, version, scope)->attributes);
}

static void conflict_at(struct merging *merging, enum version version, enum scope scope,
                        uint64_t slot, const char *why)
{
    describe_element(merging->conflicts, &merging->describers[version], scope, slot);
    buffer_printf(merging->conflicts, ": %s\n", why);
}

static void conflict_in(struct merging *merging, enum scope scope, const char *name,
                        const char *why)
{
    buffer_printf(merging->conflicts, "%s attribute %s: %s\n", scope_noun(scope),
                  name_spell(name).text, why);
}

/* One attribute's value at one element. */
struct spot {
    enum version version;
    const struct attribute *attribute;
    uint64_t slot;
};

/* After a failure, which the describers keep, all is equal. */
static bool spots_equal(struct merging *merging, struct spot a, struct spot b)
{
    struct value left;
    struct value right;
    return !describer_value(&merging->describers[a.version], a.attribute->column, a.slot, &left) ||
           !describer_value(&merging->describers[b.version], b.attribute->column, b.slot, &right) ||
           values_equal(&merging->comparer, left, right);
}

static void require_equal(struct merging *merging, enum scope scope, struct spot ours,
                          struct spot theirs)
{
    struct buffer *out = merging->conflicts;
    if (spots_equal(merging, ours, theirs))
        return;
    describe_element(out, &merging->describers[OURS], scope, ours.slot);
    buffer_printf(out, " %s: ours is ", name_spell(ours.attribute->name).text);
    describe_value(out, &merging->describers[OURS], ours.attribute->column, ours.slot);
    buffer_add_text(out, ", theirs is ");
    describe_value(out, &merging->describers[THEIRS], theirs.attribute->column, theirs.slot);
    buffer_add_char(out, '\n');
}

static bool note_our_change(void *context, const struct difference *change, struct error *err)
{
    (void)err;
    struct merging *merging = context;
    if (change->kind == DIFFERENCE_VALUE)
        merging->changed_elements[change->scope][change->slots[SIDE_A]] = true;
    if (change->kind == DIFFERENCE_VALUE || change->kind == DIFFERENCE_TYPE) {
        size_t index = index_of(merging, BASE, change->scope, change->attributes[SIDE_A]);
        merging->changed_attributes[change->scope][index] = true;
    }
    return true;
}

static struct attribute_plan *plan_for(struct merging *merging, enum scope scope,
                                       const struct attribute *theirs)
{
    return &merging->plan.scopes[scope].attributes[index_of(merging, THEIRS, scope, theirs)];
}

static void plan_value(struct merging *merging, const struct difference *change)
{
    enum scope scope = change->scope;
    struct spot base = {BASE, change->attributes[SIDE_A], change->slots[SIDE_A]};
    struct spot theirs = {THEIRS, change->attributes[SIDE_B], change->slots[SIDE_B]};
    struct spot ours = {OURS,
                        elements_attribute(elements_of(merging, OURS, scope), base.attribute->name),
                        pairing_partner(&merging->to_ours.scopes[scope], SIDE_A, base.slot)};
    struct buffer *takes = &plan_for(merging, scope, theirs.attribute)->takes;
    if (!ours.attribute && takes->size == 0)
        conflict_in(merging, scope, base.attribute->name, "ours removed it, theirs changed it");
    if (ours.attribute && ours.slot == UNPAIRED)
        conflict_at(merging, BASE, scope, base.slot, "ours removed it, theirs changed it");
    else if (!ours.attribute || spots_equal(merging, base, ours))
        slot_list_add(takes, theirs.slot);
    else
        require_equal(merging, scope, ours, theirs);
}

static void plan_attribute(struct merging *merging, const struct difference *change)
{
    enum scope scope = change->scope;
    const struct attribute *base = change->attributes[SIDE_A];
    const struct attribute *theirs = change->attributes[SIDE_B];
    const char *name = base ? base->name : theirs->name;
    const struct attribute *ours = elements_attribute(elements_of(merging, OURS, scope), name);
    if (!theirs) {
        if (merging->changed_attributes[scope][index_of(merging, BASE, scope, base)])
            conflict_in(merging, scope, name, "ours changed it, theirs removed it");
        else if (ours)
            merging->plan.scopes[scope].dropped[index_of(merging, OURS, scope, ours)] = true;
    } else if (!ours && base) {
        conflict_in(merging, scope, name, "ours removed it, theirs changed its type");
    } else if (!ours || (base && type_equal(base->column->type, ours->column->type))) {
        plan_for(merging, scope, theirs)->takes_type = true;
        plan_for(merging, scope, theirs)->takes_all = !ours;
    } else if (!type_equal(ours->column->type, theirs->column->type)) {
        conflict_in(merging, scope, name, "ours and theirs gave it different types");
    }
}

static void plan_removal(struct merging *merging, enum scope scope, uint64_t slot)
{
    uint64_t ours = pairing_partner(&merging->to_ours.scopes[scope], SIDE_A, slot);
    if (merging->changed_elements[scope][slot])
        conflict_at(merging, BASE, scope, slot, "ours changed it, theirs removed it");
    if (ours == UNPAIRED)
        return;
    merging->plan.scopes[scope].removes = true;
    merging->plan.scopes[scope].removed[ours] = true;
}

static bool plan_their_change(void *context, const struct difference *change, struct error *err)
{
    (void)err;
    struct merging *merging = context;
    struct scope_plan *plan = &merging->plan.scopes[change->scope];
    if (change->kind == DIFFERENCE_DIRECTED)
        merging->plan.directed = merging->graphs[THEIRS]->directed;
    else if (change->kind == DIFFERENCE_VALUE)
        plan_value(merging, change);
    else if (change->kind == DIFFERENCE_ELEMENT_REMOVED)
        plan_removal(merging, change->scope, change->slots[SIDE_A]);
    else if (change->kind != DIFFERENCE_ELEMENT_ADDED)
        plan_attribute(merging, change);
    else if (plan->placed[change->slots[SIDE_B]] == UNPAIRED)
        slot_list_add(&plan->additions, change->slots[SIDE_B]);
    return true;
}

static bool is_new(const struct merging *merging, enum version version, enum scope scope,
                   uint64_t slot)
{
    const struct match *match = version == OURS ? &merging->to_ours : &merging->to_theirs;
    const struct pairing *pairing = &match->scopes[scope];
    return slot < pairing->slots[SIDE_B] && pairing->present[SIDE_B][slot] &&
           pairing->partners[SIDE_B][slot] == UNPAIRED;
}

static bool rows_agree(struct merging *merging, enum scope scope, uint64_t ours, uint64_t theirs)
{
    const struct elements *elements = elements_of(merging, THEIRS, scope);
    for (size_t i = 0; i < elements->attribute_count; i++) {
        const struct attribute *their = &elements->attributes[i];
        const struct attribute *our =
            elements_attribute(elements_of(merging, OURS, scope), their->name);
        if (our && !spots_equal(merging, (struct spot){OURS, our, ours},
                                (struct spot){THEIRS, their, theirs}))
            return false;
    }
    return true;
}

/* What both sides added is one element if it has a name, or else if it is alike in all values. */
static void place_twins(struct merging *merging, enum scope scope, bool named)
{
    const struct pairing *twins = &merging->twins.scopes[scope];
    for (uint64_t theirs = 0; theirs < twins->slots[SIDE_B]; theirs++) {
        uint32_t ours = twins->partners[SIDE_B][theirs];
        if (ours != UNPAIRED && is_new(merging, THEIRS, scope, theirs) &&
            is_new(merging, OURS, scope, ours) &&
            (named || rows_agree(merging, scope, ours, theirs)))
            merging->plan.scopes[scope].placed[theirs] = ours;
    }
}

static bool place_twin_edges(struct merging *merging, struct error *err)
{
    struct pairing *nodes = &merging->twins.scopes[SCOPE_NODES];
    struct pairing *edges = &merging->twins.scopes[SCOPE_EDGES];
    for (int side = 0; side < SIDES; side++)
        memset(nodes->partners[side], 0xff, nodes->slots[side] * sizeof(uint32_t));
    const uint32_t *placed = merging->plan.scopes[SCOPE_NODES].placed;
    for (uint64_t slot = 0; slot < nodes->slots[SIDE_B]; slot++)
        if (placed[slot] != UNPAIRED)
            pairing_join(nodes, placed[slot], slot);
    if (!pairing_init(edges, elements_of(merging, OURS, SCOPE_EDGES),
                      elements_of(merging, THEIRS, SCOPE_EDGES), err))
        return false;
    for (int side = 0; side < SIDES; side++)
        for (uint64_t slot = 0; slot < edges->slots[side]; slot++)
            edges->present[side][slot] =
                (char)is_new(merging, side == SIDE_A ? OURS : THEIRS, SCOPE_EDGES, slot);
    if (!match_edges(&merging->twins, err))
        return false;
    place_twins(merging, SCOPE_EDGES, false);
    return true;
}

static bool place_elements(struct merging *merging, struct error *err)
{
    const struct merge_request *request = merging->request;
    for (enum scope scope = 0; scope < SCOPE_COUNT; scope++) {
        for (uint64_t slot = 0; slot < elements_of(merging, THEIRS, scope)->slots; slot++) {
            uint64_t base = pairing_partner(&merging->to_theirs.scopes[scope], SIDE_B, slot);
            merging->plan.scopes[scope].placed[slot] =
                (uint32_t)(base == UNPAIRED
                               ? base
                               : pairing_partner(&merging->to_ours.scopes[scope], SIDE_A, base));
        }
    }
    if (!match_nodes(&merging->twins, request->ours, request->theirs, request->key, err))
        return false;
    place_twins(merging, SCOPE_NODES, request->key || elements_of(merging, OURS, SCOPE_NODES)->ids);
    return place_twin_edges(merging, err);
}

/* Where base has no value to go by, two that differ conflict. */
static bool check_new_values(struct merging *merging, enum scope scope, struct error *err)
{
    const struct elements *elements = elements_of(merging, THEIRS, scope);
    char *present = rows_flatten(elements->present, 0, err);
    for (size_t i = 0; present && i < elements->attribute_count; i++) {
        const struct attribute *theirs = &elements->attributes[i];
        const struct attribute *ours =
            elements_attribute(elements_of(merging, OURS, scope), theirs->name);
        bool in_base = elements_attribute(elements_of(merging, BASE, scope), theirs->name);
        for (uint64_t slot = 0; ours && slot < elements->slots; slot++) {
            uint32_t placed = merging->plan.scopes[scope].placed[slot];
            if (present[slot] && placed != UNPAIRED &&
                (!in_base || is_new(merging, THEIRS, scope, slot)))
                require_equal(merging, scope, (struct spot){OURS, ours, placed},
                              (struct spot){THEIRS, theirs, slot});
        }
    }
    bool ok = present;
    free(present);
    return ok;
}

static bool other_side_removed(const struct merging *merging, enum version version, uint64_t node)
{
    const struct scope_plan *nodes = &merging->plan.scopes[SCOPE_NODES];
    if (node >= elements_of(merging, version, SCOPE_NODES)->slots)
        return false;
    if (version == OURS)
        return nodes->removed[node];
    return nodes->placed[node] == UNPAIRED &&
           pairing_partner(&merging->to_theirs.scopes[SCOPE_NODES], SIDE_B, node) != UNPAIRED;
}

static bool check_new_edges(struct merging *merging, enum version version, struct error *err)
{
    const struct graph *graph = merging->graphs[version];
    struct row_reader reader = {.column = graph->endpoints};
    bool ok = true;
    for (uint64_t slot = 0; ok && slot < graph->scopes[SCOPE_EDGES].slots; slot++) {
        struct value ends;
        if (!is_new(merging, version, SCOPE_EDGES, slot) ||
            !(ok = value_at(&reader, slot, &ends, err)))
            continue;
        struct endpoints pair = endpoints_of_row(ends.block, ends.row);
        bool dangles = false;
        for (int target = 0; target < 2; target++) {
            struct end_nodes nodes =
                end_nodes(graph->hyper_ends, target ? pair.target : pair.source);
            for (size_t i = 0; i < nodes.count; i++)
                dangles |= other_side_removed(merging, version, end_node(nodes, i));
        }
        if (dangles)
            conflict_at(merging, version, SCOPE_EDGES, slot,
                        version == OURS ? "ours added it, theirs removed one of its nodes"
                                        : "theirs added it, ours removed one of its nodes");
    }
    row_reader_free(&reader);
    return ok;
}

static bool allocate(struct merging *merging, struct error *err)
{
    for (enum scope scope = 0; scope < SCOPE_COUNT; scope++) {
        const struct elements *base = elements_of(merging, BASE, scope);
        const struct elements *ours = elements_of(merging, OURS, scope);
        const struct elements *theirs = elements_of(merging, THEIRS, scope);
        struct scope_plan *plan = &merging->plan.scopes[scope];
        if (!(merging->changed_elements[scope] = calloc(base->slots + 1, 1)) ||
            !(merging->changed_attributes[scope] =
                  calloc(base->attribute_count + 1, sizeof(bool))) ||
            !(plan->placed = bounded_calloc(theirs->slots + 1, sizeof *plan->placed)) ||
            !(plan->removed = calloc(ours->slots + 1, 1)) ||
            !(plan->dropped = calloc(ours->attribute_count + 1, sizeof *plan->dropped)) ||
            !(plan->attributes = calloc(theirs->attribute_count + 1, sizeof *plan->attributes)))
            return error_memory(err);
    }
    return true;
}

static void free_merging(struct merging *merging)
{
    for (enum scope scope = 0; scope < SCOPE_COUNT; scope++) {
        struct scope_plan *plan = &merging->plan.scopes[scope];
        for (size_t i = 0;
             plan->attributes && i < elements_of(merging, THEIRS, scope)->attribute_count; i++)
            buffer_free(&plan->attributes[i].takes);
        free(plan->attributes);
        free(plan->dropped);
        free(plan->removed);
        free(plan->placed);
        buffer_free(&plan->additions);
        free(merging->changed_attributes[scope]);
        free(merging->changed_elements[scope]);
    }
    match_free(&merging->to_ours);
    match_free(&merging->to_theirs);
    match_free(&merging->twins);
    buffer_free(&merging->comparer.scratch);
}

/* After a removal in such a format, one side's edits would land on the other's wrong nodes. */
static bool ids_are_trusted(const struct merge_request *request, struct named_graph side,
                            struct error *err)
{
    bool shifted = false;
    if (request->key || !request->ids_may_shift)
        return true;
    if (!match_ids_shifted(request->base.graph, side.graph, &shifted, err))
        return false;
    return !shifted || error_set(err, EINVAL,
                                 "%s: its nodes seem to have been renumbered by a "
                                 "removal; give --key with a unique attribute",
                                 side.name);
}

static bool decide(struct merging *merging, struct error *err)
{
    const struct merge_request *request = merging->request;
    bool ok =
        ids_are_trusted(request, request->ours, err) &&
        ids_are_trusted(request, request->theirs, err) && allocate(merging, err) &&
        match_graphs(&merging->to_ours, request->base, request->ours, request->key, err) &&
        match_graphs(&merging->to_theirs, request->base, request->theirs, request->key, err) &&
        place_elements(merging, err) &&
        diff_walk(&merging->to_ours, 0, note_our_change, merging, err) &&
        diff_walk(&merging->to_theirs, 0, plan_their_change, merging, err) &&
        check_new_edges(merging, OURS, err) && check_new_edges(merging, THEIRS, err);
    for (enum scope scope = 0; ok && scope < SCOPE_COUNT; scope++)
        ok = check_new_values(merging, scope, err);
    return ok && buffer_ok(&merging->comparer.scratch, err) && buffer_ok(merging->conflicts, err);
}

struct graph *merge_graphs(const struct merge_request *request, struct buffer *conflicts,
                           struct error *err)
{
    const struct graph *ours = request->ours.graph;
    struct merging merging = {
        .request = request,
        .graphs = {request->base.graph, ours, request->theirs.graph},
        .plan = {.ours = ours, .theirs = request->theirs.graph, .directed = ours->directed},
        .conflicts = conflicts,
    };
    for (enum version version = 0; version < VERSIONS; version++)
        merging.describers[version] = describer_for(merging.graphs[version], request->key, err);
    bool ok = decide(&merging, err);
    for (enum version version = 0; version < VERSIONS; version++)
        ok = describer_finish(&merging.describers[version]) && ok;
    struct graph *merged = NULL;
    if (ok)
        merged =
            conflicts->size > 0 ? retain(ours) : merge_apply(&merging.plan, request->rules, err);
    free_merging(&merging);
    return merged;
}
