#include "model/graph/edge_scan.h"

#include "model/base/cache.h"

#define NARROW_TYPE ((struct type){KIND_U32, 2})
/* Beside the blocks themselves, which have the same owner. */
#define NARROW_INDEX ((uint64_t)1 << 48)

static void widen_ends(uint64_t *restrict to, const uint32_t *restrict from, size_t count)
{
    for (size_t i = 0; i < count; i++)
        to[i] = from[i];
}

/* False if one does not fit. */
static bool narrow_ends(uint32_t *restrict to, const uint64_t *restrict from, size_t count)
{
    uint64_t all = 0;
    for (size_t i = 0; i < count; i++) {
        all |= from[i];
        to[i] = (uint32_t)from[i];
    }
    return all <= UINT32_MAX;
}

static struct block *widen(const struct block *narrow, struct error *err)
{
    struct block *block = block_new_fixed(ENDPOINTS_TYPE, narrow->rows, err);
    if (block)
        widen_ends((void *)block->data, (const void *)narrow->data, (size_t)2 * block->rows);
    return block;
}

/* A block with a hyperedge or a missing end is kept as it is. */
static void keep(uint64_t owner, uint64_t index, const struct block *block)
{
    struct error ignored;
    struct block *narrow = block_new_fixed(NARROW_TYPE, block->rows, &ignored);
    if (!narrow)
        return;
    bool fits =
        narrow_ends((void *)narrow->data, (const void *)block->data, (size_t)2 * block->rows);
    const struct block *kept = fits ? narrow : block;
    cache_put(owner, index, kept, block_bytes(kept));
    release(narrow);
}

static struct block *find_ends(const struct column *endpoints, size_t index, bool keeps,
                               struct error *err)
{
    if (endpoints->slots * 2 * sizeof(uint32_t) > cache_limit() / 2 ||
        column_holds_block(endpoints, index))
        return column_block_once(endpoints, index, err);
    struct block *kept = cache_find(endpoints->cache_key, NARROW_INDEX | index);
    if (kept && !type_equal(kept->type, NARROW_TYPE))
        return kept;
    struct block *block = kept ? widen(kept, err) : column_block_once(endpoints, index, err);
    if (block && !kept && keeps)
        keep(endpoints->cache_key, NARROW_INDEX | index, block);
    release(kept);
    return block;
}

struct block *edge_scan_block(const struct column *endpoints, size_t index, struct error *err)
{
    return find_ends(endpoints, index, true, err);
}

struct block *edge_scan_block_once(const struct column *endpoints, size_t index, struct error *err)
{
    return find_ends(endpoints, index, false, err);
}
