/*
 * The commonest keys of a stream, in bounded memory (Misra and Gries). While it has met no more
 * than COMMONEST_KEYS_MAX keys, it is exact. After that, each count may be short by `shortfall`,
 * which is at most the stream's length over COMMONEST_KEYS_MAX.
 */
#ifndef MODEL_QUERY_COMMONEST_H
#define MODEL_QUERY_COMMONEST_H

#include "model/base/buffer.h"

#define COMMONEST_KEYS_MAX 4096

struct key_count {
    uint64_t key;
    uint64_t count;
    uint64_t place; /* where it was met, in the caller's terms */
};

/* Starts as {0}. Failure is sticky. */
struct commonest {
    struct key_count *keys;
    size_t count;
    size_t capacity;
    uint32_t *buckets; /* each is a place in `keys` plus 1, or 0 */
    uint64_t shortfall;
    bool failed;
};

void commonest_add(struct commonest *commonest, uint64_t key, uint64_t place);
/* For sums of several: this one grows without bound. The first place that a key is given stays. */
void commonest_add_exactly(struct commonest *commonest, struct key_count counted);
bool commonest_has(const struct commonest *commonest, uint64_t key);
/* Lowers each count, and forgets the keys that have none left. */
void commonest_lower(struct commonest *commonest, uint64_t amount);
void commonest_free(struct commonest *commonest);

#endif
