#include "model/edit/changes.h"

#include "model/edit/edit.h"
#include "model/graph/rows.h"

/* Past the end of the column, `*block` is NULL and that is no failure. */
static bool load(const struct column *column, size_t index, struct block **block, struct error *err)
{
    if (index >= blocks_for(column->slots))
        return true;
    *block = column_block_in_pass(column, index, err);
    return *block != NULL;
}

static bool is_present(const struct block *present, uint32_t row)
{
    return present && row < present->rows && present->data[row];
}

static bool compare_presence(const struct column *before, const struct column *after, size_t index,
                             struct turnover *turnover, struct error *err)
{
    struct block *old = NULL;
    struct block *new = NULL;
    bool ok = load(before, index, &old, err) && load(after, index, &new, err);
    for (uint32_t row = 0; ok && row < BLOCK_ROWS; row++) {
        if (is_present(old, row) != is_present(new, row))
            slot_list_add(is_present(old, row) ? &turnover->removed : &turnover->added,
                          (uint64_t)index * BLOCK_ROWS + row);
    }
    release(old);
    release(new);
    return ok;
}

bool changes_of_elements(const struct elements *before, const struct elements *after,
                         struct turnover *turnover, struct error *err)
{
    if (before->present == after->present)
        return true;
    size_t blocks = blocks_for(before->slots > after->slots ? before->slots : after->slots);
    for (size_t index = 0; index < blocks; index++) {
        if (!column_block_same(before->present, after->present, index) &&
            !compare_presence(before->present, after->present, index, turnover, err))
            return false;
    }
    return buffer_ok(&turnover->added, err) && buffer_ok(&turnover->removed, err);
}

static uint32_t count_lost(const struct block *old, const struct block *new)
{
    uint32_t rows = old ? old->rows : 0;
    uint32_t shared = !new ? 0 : new->rows < rows ? new->rows : rows;
    uint16_t lost = 0;
    for (uint32_t row = 0; row < shared; row++)
        lost += (old->data[row] != 0) & (new->data[row] == 0);
    for (uint32_t row = shared; row < rows; row++)
        lost += old->data[row] != 0;
    return lost;
}

bool changes_count_elements(const struct elements *before, const struct elements *after,
                            uint64_t *added, uint64_t *removed, struct error *err)
{
    *added = *removed = 0;
    size_t blocks = blocks_for(before->slots > after->slots ? before->slots : after->slots);
    bool ok = true;
    for (size_t index = 0; ok && before->present != after->present && index < blocks; index++) {
        if (column_block_same(before->present, after->present, index))
            continue;
        struct block *old = NULL;
        struct block *new = NULL;
        ok = load(before->present, index, &old, err) && load(after->present, index, &new, err);
        *removed += count_lost(old, new);
        *added += count_lost(new, old);
        release(old);
        release(new);
    }
    return ok;
}

enum {
    OLD_PRESENT,
    NEW_PRESENT,
    OLD_VALUES,
    NEW_VALUES,
    COMPARED
};

static bool compare_values(const struct column *const columns[COMPARED], size_t index,
                           struct buffer *slots, struct error *err)
{
    struct block *blocks[COMPARED] = {0};
    bool ok = true;
    for (int i = 0; ok && i < COMPARED; i++)
        ok = load(columns[i], index, &blocks[i], err);
    for (uint32_t row = 0; ok && row < BLOCK_ROWS; row++) {
        if (is_present(blocks[OLD_PRESENT], row) && is_present(blocks[NEW_PRESENT], row) &&
            !block_rows_equal(blocks[OLD_VALUES], row, blocks[NEW_VALUES], row))
            slot_list_add(slots, (uint64_t)index * BLOCK_ROWS + row);
    }
    for (int i = 0; i < COMPARED; i++)
        release(blocks[i]);
    return ok;
}

bool changes_of_values(const struct elements *before, const struct column *old,
                       const struct elements *after, const struct column *new, struct buffer *slots,
                       struct error *err)
{
    if (old == new)
        return true;
    const struct column *const columns[COMPARED] = {before->present, after->present, old, new};
    size_t blocks = blocks_for(before->slots < after->slots ? before->slots : after->slots);
    for (size_t index = 0; index < blocks; index++) {
        if (!column_block_same(old, new, index) && !compare_values(columns, index, slots, err))
            return false;
    }
    return buffer_ok(slots, err);
}

static bool lacks_label(const struct dictionary *before, const struct dictionary *after)
{
    if (before == after)
        return false;
    for (size_t i = 0; i < dictionary_count(before); i++) {
        int32_t code;
        if (!dictionary_code(after, dictionary_at(before, i).label, &code))
            return true;
    }
    return false;
}

static bool lacks_attribute_or_label(const struct graph *before, const struct graph *after,
                                     enum scope scope)
{
    const struct elements *elements = &before->scopes[scope];
    for (size_t i = 0; i < elements->attribute_count; i++) {
        const struct column *kept = graph_attribute(after, scope, elements->attributes[i].name);
        if (!kept || lacks_label(elements->attributes[i].column->dictionary, kept->dictionary))
            return true;
    }
    return false;
}

bool edit_removes(const struct graph *before, const struct graph *after, bool *removes,
                  struct error *err)
{
    *removes = false;
    bool ok = true;
    for (enum scope scope = 0; ok && !*removes && scope < SCOPE_COUNT; scope++) {
        uint64_t removed;
        ok = changes_count_elements(&before->scopes[scope], &after->scopes[scope], &(uint64_t){0},
                                    &removed, err);
        *removes = removed > 0 || !ids_agree(before->scopes[scope].ids, after->scopes[scope].ids) ||
                   lacks_attribute_or_label(before, after, scope);
    }
    return ok;
}
