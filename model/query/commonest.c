#include "model/query/commonest.h"

#include "model/base/hash.h"

#include <stdlib.h>

#define BUCKETS_PER_KEY 4
#define FIRST_CAPACITY 16

static inline uint32_t *bucket_of(const struct commonest *commonest, uint64_t key)
{
    size_t mask = commonest->capacity * BUCKETS_PER_KEY - 1;
    size_t at = hash_mix(hash_mix(key)) & mask;
    while (commonest->buckets[at] && commonest->keys[commonest->buckets[at] - 1].key != key)
        at = (at + 1) & mask;
    return &commonest->buckets[at];
}

static void fill_buckets(struct commonest *commonest)
{
    memset(commonest->buckets, 0, commonest->capacity * BUCKETS_PER_KEY * sizeof(uint32_t));
    for (size_t i = 0; i < commonest->count; i++)
        *bucket_of(commonest, commonest->keys[i].key) = (uint32_t)i + 1;
}

static bool grow(struct commonest *commonest)
{
    size_t capacity = commonest->capacity ? 2 * commonest->capacity : FIRST_CAPACITY;
    struct key_count *keys = reallocarray(commonest->keys, capacity, sizeof *keys);
    if (keys)
        commonest->keys = keys;
    uint32_t *buckets = keys ? calloc(capacity * BUCKETS_PER_KEY, sizeof *buckets) : NULL;
    if (!buckets) {
        commonest->failed = true;
        return false;
    }
    free(commonest->buckets);
    commonest->buckets = buckets;
    commonest->capacity = capacity;
    fill_buckets(commonest);
    return true;
}

void commonest_lower(struct commonest *commonest, uint64_t amount)
{
    size_t kept = 0;
    for (size_t i = 0; i < commonest->count; i++) {
        if (commonest->keys[i].count > amount) {
            commonest->keys[kept] = commonest->keys[i];
            commonest->keys[kept++].count -= amount;
        }
    }
    commonest->count = kept;
    commonest->shortfall += amount;
    if (commonest->capacity > 0)
        fill_buckets(commonest);
}

static inline void add(struct commonest *commonest, struct key_count counted, size_t most)
{
    if (commonest->capacity == 0 && !grow(commonest))
        return;
    uint32_t *bucket = bucket_of(commonest, counted.key);
    if (*bucket) {
        commonest->keys[*bucket - 1].count += counted.count;
    } else if (commonest->count == most) {
        commonest_lower(commonest, 1);
    } else if (commonest->count < commonest->capacity) {
        commonest->keys[commonest->count++] = counted;
        *bucket = (uint32_t)commonest->count;
    } else if (grow(commonest)) {
        commonest->keys[commonest->count] = counted;
        uint32_t *moved = bucket_of(commonest, counted.key);
        *moved = (uint32_t)++commonest->count;
    }
}

void commonest_add(struct commonest *commonest, uint64_t key, uint64_t place)
{
    add(commonest, (struct key_count){key, 1, place}, COMMONEST_KEYS_MAX);
}

void commonest_add_exactly(struct commonest *commonest, struct key_count counted)
{
    add(commonest, counted, SIZE_MAX);
}

bool commonest_has(const struct commonest *commonest, uint64_t key)
{
    return commonest->count > 0 && *bucket_of(commonest, key);
}

void commonest_free(struct commonest *commonest)
{
    free(commonest->keys);
    free(commonest->buckets);
    *commonest = (struct commonest){0};
}
