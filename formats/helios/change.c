#include "formats/helios/change.h"

#include "model/graph/ancestry.h"

#include <stdlib.h>

bool helios_change_find_heirs(struct helios_change *change, struct error *err)
{
    for (enum scope scope = 0; scope < SCOPE_GRAPH; scope++) {
        const struct elements *before = &change->before->scopes[scope];
        const struct elements *after = &change->after->scopes[scope];
        change->heirs[scope] = calloc(before->attribute_count + 1, sizeof(struct attribute *));
        if (!change->heirs[scope])
            return error_memory(err);
        size_t *ancestors = ancestors_find(before, after, err);
        if (!ancestors)
            return false;
        for (size_t i = 0; i < after->attribute_count; i++) {
            if (ancestors[i] != NO_ANCESTOR)
                change->heirs[scope][ancestors[i]] = &after->attributes[i];
        }
        free(ancestors);
    }
    return true;
}

void helios_change_free(struct helios_change *change)
{
    for (enum scope scope = 0; scope < SCOPE_GRAPH; scope++)
        free(change->heirs[scope]);
}

bool helios_change_moves(const struct helios_change *change, enum scope scope)
{
    return change->moves.to[scope] ||
           change->before->scopes[scope].present != change->after->scopes[scope].present;
}

bool helios_change_redefines(const struct helios_change *change)
{
    for (enum scope scope = 0; scope < SCOPE_GRAPH; scope++) {
        const struct elements *before = &change->before->scopes[scope];
        for (size_t i = 0; i < before->attribute_count; i++) {
            const struct attribute *old = &before->attributes[i];
            const struct attribute *now = change->heirs[scope][i];
            if (!now || strcmp(old->name, now->name) != 0 ||
                !type_equal(old->column->type, now->column->type) ||
                old->column->dictionary != now->column->dictionary)
                return true;
        }
    }
    return false;
}

bool helios_change_slot(const struct helios_change *change, enum scope scope, uint64_t slot,
                        uint32_t *now, struct error *err)
{
    bool present;
    *now = SLOT_GONE;
    if (!graph_has(change->before, scope, slot, &present, err))
        return false;
    if (present && change->moves.to[scope]) {
        *now = change->moves.to[scope][slot];
        return true;
    }
    if (present && !graph_has(change->after, scope, slot, &present, err))
        return false;
    if (present)
        *now = (uint32_t)slot;
    return true;
}

struct attribute_fate helios_attribute_fate(const struct helios_change *change, enum scope scope,
                                            struct span name)
{
    const struct elements *before = &change->before->scopes[scope];
    for (size_t i = 0; i < before->attribute_count; i++) {
        if (span_equal(span_of(before->attributes[i].name), name))
            return (struct attribute_fate){scope, &before->attributes[i], change->heirs[scope][i]};
    }
    return (struct attribute_fate){.scope = scope};
}

bool helios_label_fate(struct attribute_fate fate, int32_t code, struct dictionary_entry *now)
{
    const struct dictionary *before = fate.old->column->dictionary;
    const struct dictionary *after = fate.now->column->dictionary;
    struct span old_label;
    if (!dictionary_label(before, code, &old_label))
        return false;
    now->code = code;
    bool code_stays = dictionary_label(after, code, &now->label);
    if (code_stays && span_equal(now->label, old_label))
        return true;
    if (dictionary_code(after, old_label, &now->code)) {
        now->label = old_label;
        return true;
    }
    /* It was renamed, unless its code went to another of the old labels. */
    now->code = code;
    return code_stays && !dictionary_code(before, now->label, &(int32_t){0});
}
