#include "model/values/id_reader.h"

#include "model/base/cache.h"
#include "model/base/hash.h"
#include "model/base/parallel.h"
#include "model/values/name.h"

#include <stdlib.h>

/* An index that the cache turned away would be built again for every lookup. */
#define CHARGE_MAX (CACHE_DEFAULT_LIMIT / 4)

struct bucket {
    _Alignas(uint64_t) uint32_t tag;
    uint32_t slot; /* plus one; 0 in an empty bucket */
};

struct id_index {
    struct shared shared;
    size_t mask;
    _Atomic struct bucket buckets[];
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

struct indexing {
    const struct column *ids;
    struct id_index *index;
    struct block *const *blocks; /* with `repeated`, all of them */
    atomic_bool *repeated;
};

static bool is_repeat(const struct indexing *job, struct bucket mine, struct bucket other)
{
    struct cell ids[2];
    uint32_t slots[2] = {mine.slot - 1, other.slot - 1};
    for (size_t i = 0; i < 2; i++)
        ids[i] = block_cell(job->blocks[slots[i] / BLOCK_ROWS], slots[i] % BLOCK_ROWS);
    if (!span_equal(id_span(ids[0]), id_span(ids[1])))
        return false;
    for (size_t i = 0; i < 2; i++)
        atomic_store_explicit(&job->repeated[slots[i]], true, memory_order_relaxed);
    return true;
}

/* It writes before it reads, as reading a fresh page first would cost a second fault. */
static inline void insert(const struct indexing *job, uint64_t key, uint64_t slot)
{
    struct id_index *index = job->index;
    struct bucket mine = {(uint32_t)(key >> 32), (uint32_t)(slot + 1)};
    for (size_t at = key & index->mask;; at = (at + 1) & index->mask) {
        struct bucket other = {0};
        if (atomic_compare_exchange_strong(&index->buckets[at], &other, mine) ||
            (job->repeated && other.tag == mine.tag && is_repeat(job, mine, other)))
            return;
    }
}

/* In two passes, so that the waits for buckets all over memory overlap. */
static bool index_block(void *context, size_t number, struct error *err)
{
    const struct indexing *job = context;
    struct block *ids = column_block(job->ids, number, err);
    if (!ids)
        return false;
    uint64_t keys[BLOCK_ROWS];
    uint32_t rows = ids->rows;
    for (uint32_t row = 0; row < rows; row++) {
        keys[row] = scatter(job->index, name_hash(id_span(block_cell(ids, row))));
        __builtin_prefetch((const void *)&job->index->buckets[keys[row] & job->index->mask]);
    }
    for (uint32_t row = 0; row < rows; row++) {
        if (!block_cell(ids, row).missing)
            insert(job, keys[row], (uint64_t)number * BLOCK_ROWS + row);
    }
    release(ids);
    return true;
}

static struct id_index *build_index(struct indexing job, struct error *err)
{
    size_t count = 2;
    while (count <= job.ids->slots + job.ids->slots / 2)
        count *= 2;
    size_t bytes = sizeof(struct id_index) + count * sizeof(struct bucket);
    if (!(job.index = shared_new(bytes, free, err)))
        return NULL;
    job.index->mask = count - 1;
    if (!parallel_for(blocks_for(job.ids->slots), index_block, &job, err)) {
        release(job.index);
        return NULL;
    }
    cache_put(job.ids->serial, 0, job.index, bytes < CHARGE_MAX ? bytes : CHARGE_MAX);
    return job.index;
}

bool id_index_find_repeats(const struct column *ids, atomic_bool *repeated, struct error *err)
{
    struct id_reader reader = {.ids = ids};
    bool ok = true;
    for (uint64_t slot = 0; ok && slot < ids->slots; slot += BLOCK_ROWS)
        ok = id_reader_get(&reader, slot, &(struct cell){0}, err);
    ok = ok &&
         (reader.index = build_index((struct indexing){ids, NULL, reader.blocks, repeated}, err));
    id_reader_free(&reader);
    return ok;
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
        !(reader->index = build_index((struct indexing){.ids = reader->ids}, err)))
        return false;
    const struct id_index *index = reader->index;
    uint64_t key = scatter(index, hash);
    for (size_t at = key & index->mask;; at = (at + 1) & index->mask) {
        struct bucket bucket = index->buckets[at];
        if (bucket.slot == 0)
            break;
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

void id_index_drop(const struct column *ids)
{
    cache_drop(ids->serial, 0);
}

void id_reader_free(struct id_reader *reader)
{
    for (size_t i = 0; reader->blocks && i < blocks_for(reader->ids->slots); i++)
        release(reader->blocks[i]);
    free((void *)reader->blocks);
    release(reader->index);
    *reader = (struct id_reader){0};
}
