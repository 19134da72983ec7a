#include "model/graph/column.h"

#include "model/base/cache.h"
#include "model/base/parallel.h"
#include "model/graph/spilled_block.h"

#include <errno.h>
#include <stdlib.h>

static struct block *held_block(const struct column *column, size_t index)
{
    return column->blocks ? column->blocks[index] : NULL;
}

static void destroy_column(void *object)
{
    struct column *column = object;
    for (size_t index = 0; column->blocks && index < blocks_for(column->slots); index++)
        release(column->blocks[index]);
    free(column->blocks);
    release(column->dictionary);
    release(column->loader);
    free(column);
}

struct column *column_lazy(struct type type, uint64_t slots, const struct dictionary *dictionary,
                           struct column_loader *loader, struct error *err)
{
    struct column *column = shared_new(sizeof *column, destroy_column, err);
    if (!column)
        return NULL;
    column->type = type;
    column->slots = slots;
    column->serial = column->lineage = next_serial();
    column->dictionary = retain(dictionary);
    column->loader = retain(loader);
    column->cache_key = next_serial();
    return column;
}

struct column *column_filled(struct type type, uint64_t slots, struct cell fill, struct error *err)
{
    struct column *column = column_lazy(type, 0, NULL, NULL, err);
    if (column && !column_grow(column, slots, fill, err)) {
        release(column);
        return NULL;
    }
    return column;
}

/* Makes `blocks` long enough for `slots`, which is no less than the column has. */
static bool reserve_blocks(struct column *column, uint64_t slots, struct error *err)
{
    size_t had = column->blocks ? blocks_for(column->slots) : 0;
    size_t count = blocks_for(slots) + 1;
    struct block **blocks = reallocarray(column->blocks, count, sizeof(struct block *));
    if (!blocks)
        return error_memory(err);
    memset(blocks + had, 0, (count - had) * sizeof(struct block *));
    column->blocks = blocks;
    return true;
}

struct column *column_copy(const struct column *column, struct error *err)
{
    struct column *copy =
        column_lazy(column->type, column->slots, column->dictionary, column->loader, err);
    if (!copy || !reserve_blocks(copy, copy->slots, err)) {
        release(copy);
        return NULL;
    }
    copy->lineage = column->lineage;
    copy->bytes = column->bytes;
    copy->cache_key = column->cache_key;
    copy->originals = column->originals;
    for (size_t index = 0; column->blocks && index < blocks_for(column->slots); index++)
        copy->blocks[index] = retain(column->blocks[index]);
    return copy;
}

void column_set_block(struct column *column, size_t index, const struct block *block)
{
    struct block *old = column->blocks[index];
    column->blocks[index] = retain(block);
    release(old);
}

bool column_share_block(struct column *column, const struct column *from, size_t index)
{
    if (held_block(from, index))
        column_set_block(column, index, held_block(from, index));
    return held_block(from, index);
}

void column_set_dictionary(struct column *column, const struct dictionary *dictionary)
{
    struct dictionary *old = column->dictionary;
    column->dictionary = retain(dictionary);
    release(old);
}

/* Block `index` as it is in the column, if it is there at all, padded to `rows`. */
static struct block *padded_block(const struct column *column, size_t index, uint32_t rows,
                                  struct cell fill, struct error *err)
{
    struct block_builder builder = {.type = column->type};
    size_t width = kind_width(column->type.kind);
    if (!memory_holds((uint64_t)rows * column->type.dimension * (width ? width : sizeof(size_t)))) {
        error_memory(err);
        return NULL;
    }
    if (index < blocks_for(column->slots)) {
        struct block *old = column_block(column, index, err);
        if (!old)
            return NULL;
        for (uint32_t row = 0; row < old->rows; row++)
            block_builder_add_row(&builder, old, row);
        release(old);
    }
    while (builder.cells < (size_t)rows * column->type.dimension)
        block_builder_add(&builder, fill);
    return block_builder_finish(&builder, err);
}

bool column_grow(struct column *column, uint64_t slots, struct cell fill, struct error *err)
{
    if (!reserve_blocks(column, slots > column->slots ? slots : column->slots, err))
        return false;
    const struct block *full = NULL; /* all `fill`: one serves for every such block */
    while (column->slots < slots) {
        size_t index = (size_t)(column->slots / BLOCK_ROWS);
        uint32_t rows = rows_in_block(slots, index);
        bool all_fill = column->slots % BLOCK_ROWS == 0 && rows == BLOCK_ROWS;
        struct block *block =
            all_fill && full ? retain(full) : padded_block(column, index, rows, fill, err);
        if (!block)
            return false;
        if (all_fill)
            full = block;
        release(column->blocks[index]);
        column->blocks[index] = block;
        column->slots = (uint64_t)index * BLOCK_ROWS + rows;
    }
    return true;
}

static struct block *load_block(const struct column *column, size_t index, struct error *err)
{
    struct block *block = column->loader->load(column->loader, index, err);
    if (block && (block->rows != rows_in_block(column->slots, index) ||
                  !type_equal(block->type, column->type))) {
        error_set(err, EIO, "block %zu does not fit its column of %s", index,
                  type_name(column->type).text);
        release(block);
        return NULL;
    }
    return block;
}

enum keeping {
    KEEP_NEVER,
    KEEP_IF_ALL_FIT,
    KEEP_ALWAYS,
};

static struct block *find_block(const struct column *column, size_t index, enum keeping keep,
                                struct error *err)
{
    if (index >= blocks_for(column->slots) || (!held_block(column, index) && !column->loader)) {
        error_set(err, EIO, "the column has no block %zu", index);
        return NULL;
    }
    const struct block *held = held_block(column, index);
    if (held && block_is_spilled(held))
        return spilled_block_load(held, keep == KEEP_ALWAYS, err);
    if (held && !held->packed)
        return retain(held);
    if (held && keep != KEEP_ALWAYS)
        return block_unpacked(held, err);
    uint64_t owner = held ? held->serial : column->cache_key;
    struct block *block = cache_find(owner, index);
    if (block)
        return block;
    block = held ? block_unpacked(held, err) : load_block(column, index, err);
    if (block && (keep == KEEP_ALWAYS ||
                  (keep == KEEP_IF_ALL_FIT && !column->loader->quick &&
                   block_bytes(block) <= cache_limit() / 2 / blocks_for(column->slots))))
        cache_put(owner, index, block, block_bytes(block));
    return block;
}

struct block *column_block(const struct column *column, size_t index, struct error *err)
{
    return find_block(column, index, KEEP_ALWAYS, err);
}

struct block *column_block_once(const struct column *column, size_t index, struct error *err)
{
    return find_block(column, index, KEEP_NEVER, err);
}

struct block *column_block_in_pass(const struct column *column, size_t index, struct error *err)
{
    return find_block(column, index, KEEP_IF_ALL_FIT, err);
}

static bool hold_block(void *column, size_t index, struct error *err)
{
    struct block *block = column_block_once(column, index, err);
    if (!block)
        return false;
    column_set_block(column, index, block);
    release(block);
    return true;
}

struct column *column_held(const struct column *column, struct error *err)
{
    struct column *copy = column_copy(column, err);
    if (!copy || parallel_for(blocks_for(copy->slots), hold_block, copy, err))
        return copy;
    release(copy);
    return NULL;
}

bool column_holds_block(const struct column *column, size_t index)
{
    return index < blocks_for(column->slots) && held_block(column, index);
}

bool column_block_is_regular(const struct column *column, size_t index)
{
    return !held_block(column, index) && column->loader && column->loader->regular;
}

bool column_block_bounds(const struct column *column, size_t index, struct number_bounds *bounds)
{
    return !held_block(column, index) && column->loader && column->loader->bound &&
           column->loader->bound(column->loader, index, bounds);
}

struct identity column_block_identity(const struct column *column, size_t index)
{
    if (held_block(column, index))
        return (struct identity){.serial = held_block(column, index)->serial};
    return column->originals ? column->originals[index]
                             : (struct identity){.serial = column->cache_key};
}

bool column_block_same(const struct column *a, const struct column *b, size_t index)
{
    if (!a || !b || index >= blocks_for(a->slots) || index >= blocks_for(b->slots))
        return false;
    return identity_equal(column_block_identity(a, index), column_block_identity(b, index));
}

size_t column_bytes_beyond(const struct column *column, const struct column *other)
{
    if (!column || column == other)
        return 0;
    size_t bytes = sizeof *column;
    if (!other || other->dictionary != column->dictionary)
        bytes += dictionary_bytes(column->dictionary);
    const struct block *counted = NULL; /* a filled column repeats one block */
    for (size_t index = 0; column->blocks && index < blocks_for(column->slots); index++) {
        const struct block *block = column->blocks[index];
        bytes += sizeof(struct block *);
        if (block && block != counted && !column_block_same(column, other, index)) {
            bytes += block_is_spilled(block) ? spilled_block_bytes(block) : block_bytes(block);
            counted = block;
        }
    }
    return bytes;
}
