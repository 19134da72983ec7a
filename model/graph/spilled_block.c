#include "model/graph/spilled_block.h"

#include "model/base/bounds.h"
#include "model/base/cache.h"

#include <stdlib.h>

/* A block's `offsets`, `data` and `missing`, which are stored one after another. */
#define ARRAYS 3

struct stand_in {
    struct block head;
    struct spilled spilled;
    size_t sizes[ARRAYS];
    uint64_t cache_key;
};

static void destroy_stand_in(void *object)
{
    struct stand_in *stand_in = object;
    spill_forget(&stand_in->spilled);
    cache_drop(stand_in->cache_key, 0);
    free(stand_in);
}

struct block *block_spill(const struct block *block, struct spill *spill)
{
    struct error ignored;
    struct stand_in *own = shared_new(sizeof *own, destroy_stand_in, &ignored);
    if (!own)
        return NULL;
    own->head.serial = block->serial;
    own->head.type = block->type;
    own->head.rows = block->rows;
    own->cache_key = next_serial();
    size_t cells = (size_t)block->rows * block->type.dimension;
    const struct span arrays[ARRAYS] = {
        {(const char *)block->offsets, block->width ? 0 : (cells + 1) * sizeof *block->offsets},
        {block->data, block->width ? cells * block->width : block->offsets[cells]},
        {(const char *)block->missing, block->missing ? cells : 0}};
    struct buffer bytes = {0};
    for (size_t i = 0; i < ARRAYS; i++)
        if ((own->sizes[i] = arrays[i].size) > 0)
            buffer_add(&bytes, arrays[i].data, arrays[i].size);
    bool ok = !bytes.failed && spill_write(spill, buffer_span(&bytes), &own->spilled);
    buffer_free(&bytes);
    if (!ok) {
        release(own);
        return NULL;
    }
    cache_put(own->cache_key, 0, block, block_bytes(block));
    return &own->head;
}

static void *copy_of(const char *bytes, size_t size)
{
    void *copy = malloc(size + 1);
    return copy ? memcpy(copy, bytes, size) : NULL;
}

static struct block *block_from(const struct stand_in *own, const char *bytes, struct error *err)
{
    const size_t *sizes = own->sizes;
    struct block *block = block_new_empty(own->head.type, own->head.rows);
    if (!block || (sizes[0] > 0 && !(block->offsets = copy_of(bytes, sizes[0]))) ||
        !(block->data = copy_of(bytes + sizes[0], sizes[1])) ||
        (sizes[2] > 0 && !(block->missing = copy_of(bytes + sizes[0] + sizes[1], sizes[2])))) {
        release(block);
        error_memory(err);
        return NULL;
    }
    block->data[sizes[1]] = '\0'; /* as a builder leaves it */
    block->serial = own->head.serial;
    return block;
}

struct block *spilled_block_load(const struct block *stand_in, bool keep, struct error *err)
{
    const struct stand_in *own = (const struct stand_in *)stand_in;
    struct block *block = cache_find(own->cache_key, 0);
    if (block)
        return block;
    char *bytes = array_new(own->spilled.size, 1, err);
    if (bytes && spill_read(&own->spilled, bytes, err))
        block = block_from(own, bytes, err);
    free(bytes);
    if (block && keep)
        cache_put(own->cache_key, 0, block, block_bytes(block));
    return block;
}

size_t spilled_block_bytes(const struct block *stand_in)
{
    return ((const struct stand_in *)stand_in)->spilled.size;
}
