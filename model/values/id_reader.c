#include "model/values/id_reader.h"

#include "model/base/cache.h"
#include "model/base/hash.h"
#include "model/values/name.h"

#include <stdlib.h>

/* An index that the cache turned away would be built again for every lookup. */
#define CHARGE_MAX (CACHE_DEFAULT_LIMIT / 4)

struct bucket {
    uint32_t tag;
    uint32_t slot; /* plus one; 0 in an empty bucket */
};

struct id_index {
    struct shared shared;
    size_t mask;
    struct bucket buckets[];
};

bool id_reader_get(struct id_reader *reader, uint64_t slot, struct cell *id, struct error *err)
{
    *id = (struct cell){.missing = true};
    if (slot >= reader->ids->slots)
        return true;
    if (!reader->blocks &&
        !(reader->blocks = calloc(blocks_for(reader->ids->slots) + 1, sizeof(struct block *))))
        return error_memory(err);
    size_t index = (size_t)(slot / BLOCK_ROWS);
    if (!reader->blocks[index] && !(reader->blocks[index] = column_block(reader->ids, index, err)))
        return false;
    *id = block_cell(reader->blocks[index], slot % BLOCK_ROWS);
    return true;
}

/* Uses name_hash, as a shortened spelling keeps only that. The address seeds it anew each run. */
static uint64_t scatter(const struct id_index *index, uint64_t hash)
{
    return hash_mix(hash_mix((uintptr_t)index) + hash);
}

/* In two passes, so that the waits for buckets all over memory overlap. */
static void index_block(struct id_index *index, const struct block *ids, uint64_t first_slot)
{
    uint64_t keys[BLOCK_ROWS];
    for (uint32_t row = 0; row < ids->rows; row++) {
        keys[row] = scatter(index, name_hash(id_span(block_cell(ids, row))));
        __builtin_prefetch(&index->buckets[keys[row] & index->mask]);
    }
    for (uint32_t row = 0; row < ids->rows; row++) {
        if (block_cell(ids, row).missing)
            continue;
        size_t at = keys[row] & index->mask;
        while (index->buckets[at].slot != 0)
            at = (at + 1) & index->mask;
        index->buckets[at] =
            (struct bucket){(uint32_t)(keys[row] >> 32), (uint32_t)(first_slot + row + 1)};
    }
}

static struct id_index *build_index(const struct column *ids, struct error *err)
{
    size_t count = 2;
    while (count <= ids->slots + ids->slots / 2)
        count *= 2;
    size_t bytes = sizeof(struct id_index) + count * sizeof(struct bucket);
    struct id_index *index = shared_new(bytes, free, err);
    if (!index)
        return NULL;
    index->mask = count - 1;
    for (size_t i = 0; i < blocks_for(ids->slots); i++) {
        struct block *block = column_block(ids, i, err);
        if (!block) {
            release(index);
            return NULL;
        }
        index_block(index, block, (uint64_t)i * BLOCK_ROWS);
        release(block);
    }
    cache_put(ids->serial, 0, index, bytes < CHARGE_MAX ? bytes : CHARGE_MAX);
    return index;
}

static bool is_spelled(struct span id, struct span spelled)
{
    return span_equal(span_of(name_spell_bytes(id).text), spelled);
}

static bool search(struct id_reader *reader, uint64_t hash, struct span wanted,
                   bool (*matches)(struct span id, struct span wanted), uint64_t *slot,
                   struct error *err)
{
    *slot = NO_ELEMENT;
    if (!reader->index && !(reader->index = cache_find(reader->ids->serial, 0)) &&
        !(reader->index = build_index(reader->ids, err)))
        return false;
    const struct id_index *index = reader->index;
    uint64_t key = scatter(index, hash);
    for (size_t at = key & index->mask; index->buckets[at].slot != 0; at = (at + 1) & index->mask) {
        struct bucket bucket = index->buckets[at];
        struct cell id;
        if (bucket.tag != key >> 32)
            continue;
        if (!id_reader_get(reader, bucket.slot - 1, &id, err))
            return false;
        if (!id.missing && matches(id_span(id), wanted)) {
            *slot = bucket.slot - 1;
            break;
        }
    }
    return true;
}

bool id_reader_find(struct id_reader *reader, struct span id, uint64_t *slot, struct error *err)
{
    /* Ids that come in row order need no index. */
    struct cell expected;
    if (!id_reader_get(reader, reader->expected, &expected, err))
        return false;
    *slot = reader->expected;
    if ((expected.missing || !span_equal(id_span(expected), id)) &&
        !search(reader, name_hash(id), id, span_equal, slot, err))
        return false;
    if (*slot != NO_ELEMENT)
        reader->expected = *slot + 1;
    return true;
}

bool id_reader_find_spelled(struct id_reader *reader, const char *spelled, uint64_t *slot,
                            struct error *err)
{
    struct span wanted = span_of(spelled);
    return search(reader, name_hash_of_spelling(wanted), wanted, is_spelled, slot, err);
}

void id_index_hand_over(uint64_t serial, const struct column *fewer_ids)
{
    cache_hand_over(serial, fewer_ids->serial, 0);
}

void id_reader_free(struct id_reader *reader)
{
    for (size_t i = 0; reader->blocks && i < blocks_for(reader->ids->slots); i++)
        release(reader->blocks[i]);
    free((void *)reader->blocks);
    release(reader->index);
    *reader = (struct id_reader){0};
}
