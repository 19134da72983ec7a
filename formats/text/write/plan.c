#include "formats/text/write/plan.h"

#include "model/graph/ancestry.h"
#include "model/graph/parallel_edges.h"
#include "model/values/id_print.h"
#include "model/values/name.h"

#include <errno.h>
#include <stdlib.h>

static void aim(struct plan *plan, enum scope scope, struct target *target, int32_t from)
{
    const struct stored_column *stored = stored_column_at(&plan->layout->scopes[scope], from);
    plan->scopes[scope].heirs[from] = target;
    target->from = from;
    target->old = graph_attribute(plan->before, scope, stored->name);
    target->renamed = strcmp(target->name, stored->name) != 0;
    target->retyped = !type_equal(target->column->type, stored->type);
    target->is_direction = stored->is_direction && !target->renamed && !target->retyped;
    target->fallback = target->is_direction ? plan->direction : stored->fallback;
}

static bool plan_targets(struct plan *plan, enum scope scope, struct error *err)
{
    const struct stored_scope *stored = &plan->layout->scopes[scope];
    const struct elements *before = &plan->before->scopes[scope];
    const struct elements *after = &plan->after->scopes[scope];
    struct planned_scope *planned = &plan->scopes[scope];
    size_t *ancestors = ancestors_find(before, after, err);
    int32_t *stored_as =
        ancestors ? array_new(before->attribute_count, sizeof(int32_t), err) : NULL;
    bool ok = stored_as &&
              (planned->heirs =
                   array_new((size_t)stored_column_count(stored), sizeof(struct target *), err)) &&
              (planned->targets = array_new(after->attribute_count, sizeof *planned->targets, err));
    for (int32_t i = FIRST_ATTRIBUTE; ok && i < stored_column_count(stored); i++)
        stored_as[elements_position(before, stored_column_at(stored, i)->name)] = i;
    for (size_t i = 0; ok && i < after->attribute_count; i++) {
        struct target *target = &planned->targets[planned->target_count++];
        *target = (struct target){after->attributes[i].name, after->attributes[i].column, NO_COLUMN,
                                  .renamed = true, .retyped = true};
        if (ancestors[i] != NO_ANCESTOR)
            aim(plan, scope, target, stored_as[ancestors[i]]);
    }
    for (int32_t i = FIRST_ATTRIBUTE; ok && i < stored_column_count(stored); i++)
        planned->drops |= !planned->heirs[i];
    free(stored_as);
    free(ancestors);
    return ok;
}

static bool plan_structure(struct plan *plan, struct error *err)
{
    const struct elements *before = plan->before->scopes;
    const struct elements *after = plan->after->scopes;
    for (enum scope scope = 0; scope < SCOPE_GRAPH; scope++)
        if (!changes_of_elements(&before[scope], &after[scope], &plan->scopes[scope].turnover, err))
            return false;
    const struct column *old_ids = before[SCOPE_NODES].ids;
    return changes_of_values(&before[SCOPE_EDGES], plan->before->endpoints, &after[SCOPE_EDGES],
                             plan->after->endpoints, &plan->rewired, err) &&
           (!old_ids || !after[SCOPE_NODES].ids ||
            changes_of_values(&before[SCOPE_NODES], old_ids, &after[SCOPE_NODES],
                              after[SCOPE_NODES].ids, &plan->renamed, err));
}

/* A record stays where it is, so what encloses it must stay too. */
static bool check_enclosed(const struct plan *plan, enum scope scope, struct error *err)
{
    const struct buffer *gone = &plan->scopes[SCOPE_NODES].turnover.removed;
    size_t count = plan->layout->scopes[scope].enclosing.size / sizeof(uint32_t);
    for (size_t slot = 0; gone->size > 0 && slot < count; slot++) {
        uint32_t node = layout_enclosing(plan->layout, scope, slot);
        if (node != NOT_NESTED && slot_list_has(gone, node) &&
            !slot_list_has(&plan->scopes[scope].turnover.removed, slot))
            return error_set(err, EINVAL, "%s %s is stored inside node %s; remove it too",
                             scope_noun(scope), id_excerpt(&plan->after->scopes[scope], slot).text,
                             id_excerpt(&plan->before->scopes[SCOPE_NODES], node).text);
    }
    return true;
}

static bool check_nesting(const struct plan *plan, struct error *err)
{
    const struct stored_scope *stored = &plan->layout->scopes[SCOPE_NODES];
    for (int32_t i = FIRST_ATTRIBUTE; i < stored_column_count(stored); i++) {
        const struct target *heir = plan->scopes[SCOPE_NODES].heirs[i];
        if (stored_column_at(stored, i)->is_nesting && (!heir || heir->renamed || heir->retyped))
            return error_set(err, EINVAL,
                             "%s shows how the file nests its nodes, so it stays as it is",
                             stored_column_at(stored, i)->name);
    }
    if (plan->layout->pins_nodes &&
        (plan->renamed.size > 0 || plan->scopes[SCOPE_NODES].turnover.removed.size > 0))
        return error_set(err, EINVAL,
                         "the file's %s name nodes, and heliosfs cannot keep them in step; first "
                         "take them out of chunks/" TEXT_CHUNK,
                         plan->layout->pins_nodes);
    return check_enclosed(plan, SCOPE_NODES, err) && check_enclosed(plan, SCOPE_EDGES, err);
}

bool plan_make(struct plan *plan, const struct layout *layout, const struct graph *before,
               const struct graph *after, struct error *err)
{
    *plan = (struct plan){layout, before, after, .direction = direction_row(after->directed, err)};
    bool ok = plan->direction;
    for (enum scope scope = 0; ok && scope < SCOPE_COUNT; scope++)
        ok = plan_targets(plan, scope, err);
    return ok && plan_structure(plan, err) && check_nesting(plan, err);
}

static bool is_role_key(const struct plan *plan, enum scope scope, struct span key)
{
    for (int role = 0; role < FIRST_ATTRIBUTE; role++) {
        const char *own = dialect_key(plan->layout->dialect, scope, role);
        if (own && span_equal(key, span_of(own)))
            return role != COLUMN_ID || scope == SCOPE_NODES || plan->after->scopes[scope].ids;
    }
    return false;
}

bool plan_check_keys(const struct plan *plan, struct error *err)
{
    for (enum scope scope = 0; scope < SCOPE_COUNT; scope++) {
        const struct stored_scope *stored = &plan->layout->scopes[scope];
        size_t keys = FIRST_ATTRIBUTE;
        for (int32_t code = 0; code < key_count(stored); code++)
            keys += plan_keeps_key(plan, scope, code);
        FOR_ATTRIBUTES (target, plan, scope) {
            if (!buffer_ok(&target->key, err))
                return false;
            if (!target_stays(target) && is_role_key(plan, scope, buffer_span(&target->key)))
                return error_set(err, EINVAL,
                                 "this file has its ids under the name %s; use another",
                                 name_spell(target->name).text);
            if (!target_stays(target) && ++keys > TEXT_KEYS_MAX)
                return error_set(err, EINVAL, "%s can have up to %d attributes in %s",
                                 scope_name(scope), TEXT_KEYS_MAX - FIRST_ATTRIBUTE,
                                 plan->layout->syntax->title);
        }
    }
    return true;
}

void plan_free(struct plan *plan)
{
    for (enum scope scope = 0; scope < SCOPE_COUNT; scope++) {
        for (size_t i = 0; i < plan->scopes[scope].target_count; i++)
            buffer_free(&plan->scopes[scope].targets[i].key);
        free(plan->scopes[scope].targets);
        free(plan->scopes[scope].heirs);
        turnover_free(&plan->scopes[scope].turnover);
    }
    buffer_free(&plan->renamed);
    buffer_free(&plan->rewired);
    release(plan->direction);
}

bool plan_keeps_key(const struct plan *plan, enum scope scope, int32_t code)
{
    int32_t column = key_at(&plan->layout->scopes[scope], code)->column;
    const struct target *heir = column < FIRST_ATTRIBUTE ? NULL : plan->scopes[scope].heirs[column];
    return column < FIRST_ATTRIBUTE || target_stays(heir) ||
           (heir &&
            span_equal(buffer_span(&heir->key), key_name(&plan->layout->scopes[scope], code)));
}

bool plan_directs(const struct plan *plan, enum scope scope, struct target *target, const char *key)
{
    if (scope != SCOPE_EDGES || strcmp(target->name, EDGE_DIRECTION) != 0 ||
        !type_equal(target->column->type, plan->direction->type))
        return false;
    target_move(target, key[0], span_of(key + 1));
    target->is_direction = true;
    target->fallback = plan->direction;
    return true;
}

bool plan_makes_multigraph(const struct plan *plan, bool *makes, struct error *err)
{
    bool had = false;
    *makes = false;
    if (plan->rewired.size == 0 && plan->scopes[SCOPE_EDGES].turnover.added.size == 0 &&
        plan->before->directed == plan->after->directed)
        return true;
    bool ok = graph_has_parallel_edges(plan->after, makes, err) &&
              (!*makes || graph_has_parallel_edges(plan->before, &had, err));
    *makes &= !had;
    return ok;
}
