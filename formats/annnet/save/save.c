/*
 * A store has four parts: each scope's attributes, and the structure, which is all the rest. A part
 * whose columns are those of the last save is taken from it. Any other is made from the store that
 * was opened, by a plan. Nothing here touches the disk, so a refusal leaves no trace.
 */
#include "formats/annnet/save/save.h"

#include "formats/annnet/graph/attribute_names.h"
#include "formats/annnet/graph/columns.h"
#include "formats/annnet/graph/graph_attributes.h"
#include "formats/annnet/save/write.h"

static const struct attribute *next_attribute(const struct elements *elements, enum scope scope,
                                              bool structural, size_t *index)
{
    for (; *index < elements->attribute_count; ++*index)
        if (an_is_structural(scope, elements->attributes[*index].name) == structural)
            return &elements->attributes[(*index)++];
    return NULL;
}

static bool same_columns(const struct graph *a, const struct graph *b, enum scope scope,
                         bool structural)
{
    const struct elements *left = &a->scopes[scope];
    const struct elements *right = &b->scopes[scope];
    if (scope != SCOPE_GRAPH && (left->present != right->present || left->ids != right->ids))
        return false;
    for (size_t i = 0, j = 0;;) {
        const struct attribute *one = next_attribute(left, scope, structural, &i);
        const struct attribute *other = next_attribute(right, scope, structural, &j);
        if (!one || !other)
            return !one && !other;
        if (one->column != other->column || strcmp(one->name, other->name) != 0)
            return false;
    }
}

static bool same_structure(const struct graph *a, const struct graph *b)
{
    return a->directed == b->directed && a->endpoints == b->endpoints &&
           same_columns(a, b, SCOPE_NODES, true) && same_columns(a, b, SCOPE_EDGES, true);
}

static bool take_member(struct bundle *bundle, const struct bundle *from, const char *path,
                        struct error *err)
{
    const struct an_member *member = an_bundle_find(from, path);
    if (!member)
        an_bundle_remove(bundle, path);
    return !member || an_bundle_put(bundle, member, err);
}

static bool save_attributes(struct plan *plan, const struct an_container *basis, enum scope scope,
                            struct error *err)
{
    const struct store *store = plan->store;
    const char *path = scope == SCOPE_GRAPH ? GRAPH_ATTRIBUTES
                                            : store->tables[an_attribute_table(scope)].form.path;
    if (same_columns(basis->container.graph, plan->after, scope, false))
        return take_member(plan->bundle, &basis->bundle, path, err);
    if (!take_member(plan->bundle, &store->bundle, path, err))
        return false;
    if (same_columns(plan->before, plan->after, scope, false))
        return true;
    return scope == SCOPE_GRAPH
               ? an_graph_attributes_write(plan->bundle, plan->before, plan->after, err)
               : an_write_attributes(plan, scope, err);
}

static bool save_structure(struct plan *plan, struct error *err)
{
    return same_structure(plan->before, plan->after) ||
           (an_plan_slices(plan, err) && an_plan_entities(plan, err) && an_plan_edges(plan, err) &&
            an_write_entities(plan, err) && an_write_edges(plan, err) &&
            an_write_slices(plan, err) && an_write_matrix(plan, err) &&
            an_write_manifest(plan, err));
}

static bool reuse_equal_members(struct bundle *bundle, const struct bundle *last, struct error *err)
{
    for (size_t i = 0; i < an_bundle_count(bundle); i++) {
        const struct an_member *member = an_bundle_at(bundle, i);
        if (!member || member->outside || member->folder || member->file)
            continue;
        const struct an_member *old = an_bundle_find(last, member->path);
        if (old && old != member && !old->file &&
            span_equal(buffer_span(&old->bytes), buffer_span(&member->bytes)) &&
            !an_bundle_put(bundle, old, err))
            return false;
    }
    return true;
}

bool an_save(const struct an_container *basis, const struct graph *graph, struct bundle *bundle,
             struct error *err)
{
    struct store *store = basis->store;
    const struct graph *opened = container_origin(&basis->container)->graph;
    if (graph == opened || graph == basis->container.graph)
        return an_bundle_copy(bundle, graph == opened ? &store->bundle : &basis->bundle, err);
    bool restructured = !same_structure(basis->container.graph, graph);
    struct plan plan;
    bool ok = an_plan_begin(&plan, store, opened, graph, err) &&
              an_bundle_copy(bundle, restructured ? &store->bundle : &basis->bundle, err);
    plan.bundle = bundle;
    plan.saved = basis->container.graph;
    plan.saved_bundle = &basis->bundle;
    ok = ok && (!restructured || save_structure(&plan, err)) && an_write_policies(&plan, err);
    for (enum scope scope = 0; ok && scope < SCOPE_COUNT; scope++)
        ok = save_attributes(&plan, basis, scope, err);
    an_plan_free(&plan);
    return ok && an_advance_version(bundle, &basis->bundle, err) &&
           reuse_equal_members(bundle, &basis->bundle, err);
}
