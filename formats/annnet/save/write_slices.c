/* Writes the tables that list the slices and what is in them. */
#include "formats/annnet/graph/columns.h"
#include "formats/annnet/save/revision.h"
#include "formats/annnet/save/write.h"
#include "formats/annnet/store/layers.h"

#include <math.h>
#include <stdlib.h>

struct membership_table {
    enum scope scope;
    const struct cells *slices;
    const struct cells *layers; /* NULL unless a row can be about a node in one layer */
    bool *has_row;              /* for each membership change */
};

static void set_weight(struct revision *revision, float weight)
{
    double wide = an_widen(weight);
    an_set(revision, "weight", REAL_TYPE, (struct cell){&wide, sizeof wide, isnan(weight)});
}

static const struct membership_change *change_of(struct revision *revision, uint32_t slice)
{
    struct membership_table *parquet = revision->context;
    const struct plan *plan = revision->plan;
    size_t place = an_membership_place(plan, parquet->scope, revision->slot, (int32_t)slice);
    if (place == an_membership_count(plan, parquet->scope))
        return NULL;
    const struct membership_change *change = &an_memberships(plan, parquet->scope)[place];
    if (change->slot != revision->slot || change->slice != (int32_t)slice)
        return NULL;
    parquet->has_row[place] = true;
    return change;
}

static bool revise_membership(struct revision *revision)
{
    const struct membership_table *parquet = revision->context;
    struct plan *plan = revision->plan;
    uint32_t slice = an_slot_of(plan->store, SCOPE_GRAPH, an_text(parquet->slices, revision->row));
    if (slice == NO_SLOT)
        return true;
    const struct membership_change *change = change_of(revision, slice);
    if (plan->changes[SCOPE_GRAPH][slice] & CHANGE_GONE || (change && !change->is_in))
        return false;
    if (plan->changes[SCOPE_GRAPH][slice] & CHANGE_ID)
        an_set_text(revision, "slice_id", an_plan_id(plan, SCOPE_GRAPH, slice));
    if (change && parquet->scope == SCOPE_EDGES && (change->was_in || !isnan(change->weight)))
        set_weight(revision, change->weight);
    /* The node stays in the slice when it leaves the layer that this row names. */
    if (parquet->layers &&
        an_leaves_layer(plan, revision->slot,
                        an_layer_at(plan->store, parquet->layers, revision->row)))
        AN_SET_LAYER(revision, "node_layer", NO_LAYER);
    return true;
}

static void append_memberships(struct revision *revision)
{
    const struct membership_table *parquet = revision->context;
    struct plan *plan = revision->plan;
    const struct membership_change *changes = an_memberships(plan, parquet->scope);
    for (size_t i = an_membership_place(plan, parquet->scope, revision->slot, 0);
         i < an_membership_count(plan, parquet->scope) && changes[i].slot == revision->slot; i++) {
        if (parquet->has_row[i] || !changes[i].is_in ||
            (revision->name == TABLE_EDGE_SLICE_ATTRIBUTES && isnan(changes[i].weight)))
            continue;
        an_add_row(revision);
        an_set_text(revision, "slice_id",
                    an_plan_id(plan, SCOPE_GRAPH, (uint64_t)changes[i].slice));
        if (parquet->scope == SCOPE_EDGES)
            set_weight(revision, changes[i].weight);
    }
}

static bool write_memberships(struct plan *plan, enum table_name name, struct error *err)
{
    struct store *store = plan->store;
    struct membership_table parquet = {.scope = store->tables[name].form.scope};
    bool layered = store->split && parquet.scope == SCOPE_NODES;
    struct reviser reviser = {CHANGE_SLICES | CHANGE_SLICE_IDS | (layered ? CHANGE_LAYERS : 0),
                              revise_membership, .append = append_memberships};
    if (!(plan->any[parquet.scope] & (reviser.concerns | CHANGE_GONE | CHANGE_ID)))
        return true;
    parquet.has_row = calloc(an_membership_count(plan, parquet.scope) + 1, sizeof *parquet.has_row);
    bool ok = (parquet.has_row || error_memory(err)) &&
              (parquet.slices = an_table_cells(store, name, "slice_id", TEXT_TYPE, err)) &&
              (!layered || (parquet.layers = an_layer_cells(store, name, "node_layer", err))) &&
              an_revise(plan, name, &reviser, &parquet, err);
    free(parquet.has_row);
    return ok;
}

static bool register_slice(struct revision *revision)
{
    if (revision->plan->store->layout == LAYOUT_A)
        an_set_word(revision, "attributes", "{}");
    return true;
}

bool an_write_slices(struct plan *plan, struct error *err)
{
    return an_revise(plan, TABLE_REGISTRY, &(struct reviser){CHANGE_NEW, .revise = register_slice},
                     NULL, err) &&
           an_revise(plan, TABLE_SLICE_ATTRIBUTES, &(struct reviser){0}, NULL, err) &&
           write_memberships(plan, TABLE_NODE_SLICES, err) &&
           write_memberships(plan, TABLE_EDGE_SLICES, err) &&
           write_memberships(plan, TABLE_EDGE_SLICE_ATTRIBUTES, err);
}
