#include "model/graph/flags.h"

#include "model/base/parallel.h"
#include "model/graph/graph.h"

static const struct cell unset = {"", 1, false};

static bool store(struct column *column, size_t index, const char *flags, struct error *err)
{
    struct block *block = block_of_flags(flags, rows_in_block(column->slots, index), err);
    if (block)
        column_set_block(column, index, block);
    release(block);
    return block;
}

struct change {
    const struct column *old;
    struct column *result;
    struct block *empty; /* serves for every full block without a flag */
    atomic_bool changed;
    flag_filter *filter;
    void *context;
};

static bool change_block(struct change *change, size_t index, const struct block *old,
                         const char *flags, struct error *err)
{
    if (memcmp(flags, old->data, old->rows) == 0)
        return true;
    atomic_store_explicit(&change->changed, true, memory_order_relaxed);
    if (!change->empty || old->rows < BLOCK_ROWS || flags_any(flags, old->rows))
        return store(change->result, index, flags, err);
    column_set_block(change->result, index, change->empty);
    return true;
}

static struct column *finish(struct change *change, bool ok)
{
    release(change->empty);
    if (ok && change->changed)
        return change->result;
    release(change->result);
    return ok ? retain(change->old) : NULL;
}

static struct column *change_all(struct change *change, parallel_task *task, struct error *err)
{
    size_t blocks = blocks_for(change->old->slots);
    /* A format may check the whole column when its first block loads. Once is enough. */
    struct block *first = blocks > 1 ? column_block(change->old, 0, err) : NULL;
    release(first);
    bool ok = (first || blocks <= 1) && (change->result = column_copy(change->old, err)) &&
              (change->empty = block_new_fixed(PRESENT_TYPE, BLOCK_ROWS, err));
    if (ok)
        memset(change->empty->data, 0, BLOCK_ROWS);
    return finish(change, ok && parallel_for(blocks, task, change, err));
}

static bool filter_block(void *context, size_t index, struct error *err)
{
    struct change *change = context;
    struct block *old = column_block_in_pass(change->old, index, err);
    bool ok = old;
    if (ok && flags_any(old->data, old->rows)) {
        char flags[BLOCK_ROWS];
        const char *bytes = old->data;
        uint32_t rows = old->rows;
        for (uint32_t row = 0; row < rows; row++)
            flags[row] = (char)(bytes[row] != 0);
        ok = change->filter(change->context, index, flags, rows, err) &&
             change_block(change, index, old, flags, err);
    }
    release(old);
    return ok;
}

struct column *flags_filter(const struct column *flags, flag_filter *filter, void *context,
                            struct error *err)
{
    return change_all(&(struct change){flags, .filter = filter, .context = context}, filter_block,
                      err);
}

static bool subtract_block(void *context, size_t index, struct error *err)
{
    struct change *change = context;
    struct block *chosen = column_block_in_pass(change->context, index, err);
    struct block *old = NULL;
    bool ok = chosen;
    if (ok && flags_any(chosen->data, chosen->rows) &&
        (ok = (old = column_block_in_pass(change->old, index, err)))) {
        char flags[BLOCK_ROWS];
        const char *lost = chosen->data;
        memcpy(flags, old->data, old->rows);
        for (uint32_t row = 0, rows = chosen->rows; row < rows; row++)
            flags[row] = (char)(lost[row] ? 0 : flags[row]);
        ok = change_block(change, index, old, flags, err);
    }
    release(old);
    release(chosen);
    return ok;
}

struct column *flags_subtract(const struct column *flags, const struct column *chosen,
                              struct error *err)
{
    return change_all(&(struct change){flags, .context = (void *)chosen}, subtract_block, err);
}

/* The slots from `*at` on that are in one block. Moves `*at` past them. */
static struct buffer slots_in_block(const struct buffer *slots, size_t *at)
{
    size_t first = *at;
    uint64_t index = slot_list_at(slots, first) / BLOCK_ROWS;
    while (*at < slot_list_count(slots) && slot_list_at(slots, *at) / BLOCK_ROWS == index)
        ++*at;
    return (struct buffer){.data = slots->data + first * sizeof(uint32_t),
                           .size = (*at - first) * sizeof(uint32_t)};
}

struct column *flags_among(const struct column *flags, const struct buffer *slots,
                           struct error *err)
{
    struct column *result = column_filled(PRESENT_TYPE, flags->slots, unset, err);
    bool ok = result;
    for (size_t at = 0; ok && at < slot_list_count(slots);) {
        size_t index = (size_t)(slot_list_at(slots, at) / BLOCK_ROWS);
        struct buffer some = slots_in_block(slots, &at);
        struct block *old = column_block_in_pass(flags, index, err);
        char kept[BLOCK_ROWS] = {0};
        for (size_t i = 0; old && i < slot_list_count(&some); i++) {
            uint32_t row = row_of(slot_list_at(&some, i));
            kept[row] = (char)(row < old->rows && old->data[row]);
        }
        ok = old && store(result, index, kept, err);
        release(old);
    }
    if (!ok) {
        release(result);
        return NULL;
    }
    result->lineage = flags->lineage;
    return result;
}

struct column *flags_assign(const struct column *flags, const struct buffer *slots, bool value,
                            struct error *err)
{
    struct change change = {.old = flags};
    bool ok = slots->size == 0 || (change.result = column_copy(flags, err));
    for (size_t at = 0; ok && at < slot_list_count(slots);) {
        size_t index = (size_t)(slot_list_at(slots, at) / BLOCK_ROWS);
        struct buffer some = slots_in_block(slots, &at);
        struct block *old = column_block_in_pass(flags, index, err);
        char now[BLOCK_ROWS];
        if (old)
            memcpy(now, old->data, old->rows);
        for (size_t i = 0; i < slot_list_count(&some); i++)
            now[row_of(slot_list_at(&some, i))] = (char)value;
        ok = old && change_block(&change, index, old, now, err);
        release(old);
    }
    return finish(&change, ok);
}

bool flags_count(const struct column *flags, uint64_t *count, struct error *err)
{
    *count = 0;
    for (size_t index = 0; index < blocks_for(flags->slots); index++) {
        struct block *block = column_block_in_pass(flags, index, err);
        if (!block)
            return false;
        const char *bytes = block->data;
        uint16_t set = 0;
        for (uint32_t row = 0, rows = flags_any(bytes, block->rows) ? block->rows : 0; row < rows;
             row++)
            set += bytes[row] != 0;
        *count += set;
        release(block);
    }
    return true;
}
