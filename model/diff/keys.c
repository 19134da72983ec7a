#include "model/diff/keys.h"

#include "model/base/hash.h"

#include <stdlib.h>

struct key {
    uint64_t hash;
    size_t start;
    size_t size;
    uint64_t slot;
};

static struct span text_of(const struct keys *keys, const struct key *key)
{
    return (struct span){key->size > 0 ? keys->bytes.data + key->start : "", key->size};
}

void keys_close(struct keys *keys, uint64_t slot)
{
    struct key key = {0, keys->closed, keys->bytes.size - keys->closed, slot};
    key.hash = hash_span(text_of(keys, &key), 0);
    keys->closed = keys->bytes.size;
    buffer_add(&keys->entries, &key, sizeof key);
}

void keys_free(struct keys *keys)
{
    buffer_free(&keys->bytes);
    buffer_free(&keys->entries);
    keys->closed = 0;
}

static int compare_keys(const struct keys *in_a, const struct key *a, const struct keys *in_b,
                        const struct key *b)
{
    if (a->hash != b->hash)
        return a->hash < b->hash ? -1 : 1;
    if (a->size != b->size)
        return a->size < b->size ? -1 : 1;
    return memcmp(text_of(in_a, a).data, text_of(in_b, b).data, a->size);
}

static int compare_entries(const void *left, const void *right, void *keys)
{
    const struct key *a = left;
    const struct key *b = right;
    int order = compare_keys(keys, a, keys, b);
    return order != 0 ? order : (a->slot > b->slot) - (a->slot < b->slot);
}

/* The sorted entries that are left to look at. */
struct run {
    const struct keys *keys;
    const struct key *next;
    size_t left;
};

static struct run sorted(struct keys *keys)
{
    size_t count = keys->entries.size / sizeof(struct key);
    if (count > 1)
        qsort_r(keys->entries.data, count, sizeof(struct key), compare_entries, keys);
    return (struct run){keys, (const struct key *)keys->entries.data, count};
}

/* Passes over the next key and its repeats, and says how many they were. */
static size_t take_group(struct run *run)
{
    size_t count = 1;
    while (count < run->left &&
           compare_keys(run->keys, run->next, run->keys, run->next + count) == 0)
        count++;
    run->next += count;
    run->left -= count;
    return count;
}

bool keys_find_repeat(struct keys *keys, uint64_t slots[2], struct span *key)
{
    for (struct run run = sorted(keys); run.left > 0;) {
        const struct key *first = run.next;
        if (take_group(&run) > 1) {
            slots[0] = first[0].slot;
            slots[1] = first[1].slot;
            *key = text_of(keys, first);
            return true;
        }
    }
    return false;
}

bool pairing_by_keys(struct pairing *pairing, struct keys keys[SIDES], bool only_unique,
                     struct error *err)
{
    for (int side = 0; side < SIDES; side++)
        if (!buffer_ok(&keys[side].bytes, err) || !buffer_ok(&keys[side].entries, err))
            return false;
    struct run a = sorted(&keys[SIDE_A]);
    struct run b = sorted(&keys[SIDE_B]);
    while (a.left > 0 && b.left > 0) {
        const struct key *first_a = a.next;
        const struct key *first_b = b.next;
        int order = compare_keys(a.keys, first_a, b.keys, first_b);
        size_t count_a = order <= 0 ? take_group(&a) : 0;
        size_t count_b = order >= 0 ? take_group(&b) : 0;
        if (only_unique && (count_a > 1 || count_b > 1))
            continue;
        for (size_t i = 0; i < count_a && i < count_b; i++)
            if (!pairing_join(pairing, first_a[i].slot, first_b[i].slot, err))
                return false;
    }
    return true;
}
