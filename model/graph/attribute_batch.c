#include "model/graph/attribute_batch.h"

#include <stdlib.h>

struct change {
    struct attribute attribute;
    size_t rank;
};

bool batch_set(struct attribute_batch *batch, const char *name, const struct column *column,
               struct error *err)
{
    struct change *change = (void *)buffer_room(&batch->changes, sizeof *change);
    if (!change || !(change->attribute.name = strdup(name)))
        return error_memory(err);
    change->attribute.column = retain(column);
    change->rank = batch->changes.size;
    batch->changes.size += sizeof *change;
    return true;
}

static int by_name_and_rank(const void *a, const void *b)
{
    const struct change *left = a;
    const struct change *right = b;
    int order = strcmp(left->attribute.name, right->attribute.name);
    return order != 0 ? order : (left->rank > right->rank) - (left->rank < right->rank);
}

/* `graph` starts with no attributes, and in the order of their names each goes at its end. */
static bool apply(const struct change *changes, size_t count, const struct elements *old,
                  struct graph *graph, enum scope scope, struct error *err)
{
    bool ok = true;
    for (size_t kept = 0, next = 0; ok && (kept < old->attribute_count || next < count);) {
        bool keeps = next == count ||
                     (kept < old->attribute_count &&
                      strcmp(old->attributes[kept].name, changes[next].attribute.name) <= 0);
        const struct attribute *taken =
            keeps ? &old->attributes[kept++] : &changes[next++].attribute;
        if (taken->column)
            ok = graph_set_attribute(graph, scope, taken->name, taken->column, err);
        else
            graph_drop_attribute(graph, scope, taken->name);
    }
    return ok;
}

bool batch_finish(struct attribute_batch *batch, bool ok, struct graph *graph, enum scope scope,
                  struct error *err)
{
    struct change *changes = (struct change *)(void *)batch->changes.data;
    size_t count = batch->changes.size / sizeof *changes;
    if (ok && count > 0) {
        struct elements *elements = &graph->scopes[scope];
        struct graph *sorted = graph_copy_structure(graph, err);
        qsort(changes, count, sizeof *changes, by_name_and_rank);
        ok = sorted && apply(changes, count, elements, sorted, scope, err);
        if (ok) {
            struct elements replaced = *elements;
            *elements = sorted->scopes[scope];
            sorted->scopes[scope] = replaced;
        }
        release(sorted);
    }
    for (size_t i = 0; i < count; i++) {
        free(changes[i].attribute.name);
        release(changes[i].attribute.column);
    }
    buffer_free(&batch->changes);
    return ok;
}
