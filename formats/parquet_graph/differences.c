/* Which rows of a table two versions of a graph would write differently. */
#include "formats/parquet_graph/saving.h"
#include "model/edit/changes.h"

static bool add_changes(const struct elements *before, const struct column *old,
                        const struct elements *after, const struct column *new,
                        struct buffer *slots, struct error *err)
{
    struct buffer found = {0};
    bool ok = !old || old == new || changes_of_values(before, old, after, new, &found, err);
    if (found.size > 0)
        buffer_add(slots, found.data, found.size);
    buffer_free(&found);
    return ok && buffer_ok(slots, err);
}

static bool add_edges_at(const struct graph *graph, const struct buffer *nodes,
                         struct buffer *slots, struct error *err)
{
    struct row_reader present = {.column = graph->scopes[SCOPE_EDGES].present};
    struct row_reader endpoints = {.column = graph->endpoints};
    bool ok = true;
    for (uint64_t slot = 0; ok && slot < graph->endpoints->slots; slot++) {
        ok = row_reader_at(&present, slot, err) && row_reader_at(&endpoints, slot, err);
        if (!ok || !present.block->data[row_of(slot)])
            continue;
        struct endpoints ends = endpoints_of_row(endpoints.block, row_of(slot));
        if (slot_list_has(nodes, ends.source) || slot_list_has(nodes, ends.target))
            slot_list_add(slots, slot);
    }
    row_reader_free(&endpoints);
    row_reader_free(&present);
    return ok && buffer_ok(slots, err);
}

bool ids_differ(const struct graph *before, const struct graph *after, enum scope scope,
                struct buffer *slots, struct error *err)
{
    const struct elements *old = before->scopes;
    const struct elements *new = after->scopes;
    struct buffer renamed = {0};
    bool ok = add_changes(&old[SCOPE_NODES], old[SCOPE_NODES].ids, &new[SCOPE_NODES],
                          new[SCOPE_NODES].ids, scope == SCOPE_NODES ? slots : &renamed, err);
    if (ok && scope == SCOPE_EDGES)
        ok = add_changes(&old[scope], before->endpoints, &new[scope], after->endpoints, slots,
                         err) &&
             (renamed.size == 0 || add_edges_at(after, &renamed, slots, err));
    buffer_free(&renamed);
    return ok;
}

bool schemas_differ(const struct elements *before, const struct elements *after)
{
    bool differ = before->attribute_count != after->attribute_count;
    for (size_t i = 0; !differ && i < after->attribute_count; i++)
        differ = strcmp(before->attributes[i].name, after->attributes[i].name) != 0 ||
                 !type_equal(before->attributes[i].column->type, after->attributes[i].column->type);
    return differ;
}

bool rows_differ(const struct graph *before, const struct graph *after, enum scope scope,
                 struct buffer *slots, struct error *err)
{
    const struct elements *old = &before->scopes[scope];
    const struct elements *new = &after->scopes[scope];
    struct turnover turnover = {0};
    bool ok = changes_of_elements(old, new, &turnover, err);
    *slots = turnover.removed;
    if (turnover.added.size > 0)
        buffer_add(slots, turnover.added.data, turnover.added.size);
    buffer_free(&turnover.added);
    for (size_t i = 0; ok && i < new->attribute_count; i++)
        ok =
            add_changes(old, old->attributes[i].column, new, new->attributes[i].column, slots, err);
    return ok && buffer_ok(slots, err) &&
           (scope == SCOPE_GRAPH || ids_differ(before, after, scope, slots, err));
}
