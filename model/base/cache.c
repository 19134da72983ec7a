#include "model/base/cache.h"

#include "model/base/bounds.h"
#include "model/base/hash.h"
#include "model/base/shared.h"

#include <pthread.h>
#include <stdlib.h>
#include <sys/queue.h>

#define FIRST_BUCKETS 1024
#define BYTES_PER_ELEMENT 16
#define SHARE_OF_MEMORY 8
#define GIVEN_BACK_MIN (4 * MIB)
#define GIVEN_BACK_SHARE 8

struct entry {
    uint64_t owner;
    uint64_t index;
    void *object;
    size_t bytes;
    struct entry *next; /* in its bucket, or among the evicted */
    TAILQ_ENTRY(entry) by_use;
};

static struct {
    pthread_mutex_t lock;
    TAILQ_HEAD(, entry) by_use; /* least recently used first */
    struct entry **buckets;
    size_t bucket_count;
    size_t count;
    size_t bytes;
    size_t limit;
    size_t set_aside;
    size_t freed; /* since memory was last given back */
    atomic_size_t charged;
    struct entry *oversize; /* it counts as no bytes */
} cache = {
    .lock = PTHREAD_MUTEX_INITIALIZER,
    .by_use = TAILQ_HEAD_INITIALIZER(cache.by_use),
    .limit = CACHE_DEFAULT_LIMIT,
};

/* The link that points to this key's entry, or the empty one that ends its bucket. */
static struct entry **link_to(uint64_t owner, uint64_t index)
{
    size_t bucket = hash_mix(hash_mix(owner) + index) & (cache.bucket_count - 1);
    struct entry **link = &cache.buckets[bucket];
    while (*link && ((*link)->owner != owner || (*link)->index != index))
        link = &(*link)->next;
    return link;
}

/* A table that cannot grow still works, with longer buckets. */
static bool make_room(void)
{
    if (cache.count < cache.bucket_count)
        return true;
    size_t count = cache.bucket_count ? cache.bucket_count * 2 : FIRST_BUCKETS;
    struct entry **buckets = calloc(count, sizeof(struct entry *));
    if (!buckets)
        return cache.bucket_count > 0;
    free(cache.buckets);
    cache.buckets = buckets;
    cache.bucket_count = count;
    for (struct entry *entry = TAILQ_FIRST(&cache.by_use); entry;
         entry = TAILQ_NEXT(entry, by_use)) {
        entry->next = NULL;
        *link_to(entry->owner, entry->index) = entry;
    }
    return true;
}

static void evict(struct entry *entry, struct entry **evicted)
{
    *link_to(entry->owner, entry->index) = entry->next;
    TAILQ_REMOVE(&cache.by_use, entry, by_use);
    cache.count--;
    if (entry == cache.oversize)
        cache.oversize = NULL;
    cache.bytes -= entry->bytes;
    cache.freed += entry->bytes;
    entry->next = *evicted;
    *evicted = entry;
}

/* Objects are released after unlocking, because destroying one may take long or use the cache. */
static void trim_and_unlock(struct entry *evicted)
{
    for (struct entry *oldest = TAILQ_FIRST(&cache.by_use);
         oldest && cache.bytes + cache.set_aside + cache.charged > cache.limit;) {
        struct entry *younger = TAILQ_NEXT(oldest, by_use);
        evict(oldest, &evicted);
        oldest = younger;
    }
    bool gives_back = cache.freed > GIVEN_BACK_MIN && cache.freed > cache.limit / GIVEN_BACK_SHARE;
    cache.freed = gives_back ? 0 : cache.freed;
    pthread_mutex_unlock(&cache.lock);
    while (evicted) {
        struct entry *next = evicted->next;
        release(evicted->object);
        free(evicted);
        evicted = next;
    }
    /* What is freed in one arena is of no use in another, so each would grow to the limit. */
    if (gives_back)
        memory_give_back();
}

void *cache_find(uint64_t owner, uint64_t index)
{
    void *object = NULL;
    pthread_mutex_lock(&cache.lock);
    struct entry *entry = cache.count > 0 ? *link_to(owner, index) : NULL;
    if (entry) {
        TAILQ_REMOVE(&cache.by_use, entry, by_use);
        TAILQ_INSERT_TAIL(&cache.by_use, entry, by_use);
        object = retain(entry->object);
    }
    pthread_mutex_unlock(&cache.lock);
    return object;
}

static void insert(struct entry *entry, struct entry **evicted)
{
    struct entry *old = *link_to(entry->owner, entry->index);
    if (old)
        evict(old, evicted);
    if (entry->bytes > cache.limit) {
        if (cache.oversize)
            evict(cache.oversize, evicted);
        cache.oversize = entry;
        entry->bytes = 0;
    }
    *link_to(entry->owner, entry->index) = entry;
    TAILQ_INSERT_TAIL(&cache.by_use, entry, by_use);
    cache.count++;
    cache.bytes += entry->bytes;
}

void cache_put(uint64_t owner, uint64_t index, const void *object, size_t bytes)
{
    struct entry *entry = malloc(sizeof *entry);
    if (!entry)
        return;
    *entry = (struct entry){
        .owner = owner, .index = index, .object = retain(object), .bytes = bytes + sizeof *entry};
    struct entry *evicted = NULL;
    pthread_mutex_lock(&cache.lock);
    if (cache.limit > 0 && make_room())
        insert(entry, &evicted);
    else
        evicted = entry;
    trim_and_unlock(evicted);
}

void cache_drop(uint64_t owner, uint64_t index)
{
    struct entry *evicted = NULL;
    pthread_mutex_lock(&cache.lock);
    struct entry *entry = cache.count > 0 ? *link_to(owner, index) : NULL;
    if (entry)
        evict(entry, &evicted);
    trim_and_unlock(evicted);
}

void cache_hand_over(uint64_t owner, uint64_t heir, uint64_t index)
{
    pthread_mutex_lock(&cache.lock);
    struct entry *entry = cache.count > 0 ? *link_to(owner, index) : NULL;
    if (entry && !*link_to(heir, index)) {
        *link_to(owner, index) = entry->next;
        entry->owner = heir;
        entry->next = NULL;
        *link_to(heir, index) = entry;
    }
    pthread_mutex_unlock(&cache.lock);
}

void cache_set_limit(size_t bytes)
{
    pthread_mutex_lock(&cache.lock);
    cache.limit = bytes;
    struct entry *evicted = NULL;
    if (cache.oversize)
        evict(cache.oversize, &evicted);
    trim_and_unlock(evicted);
}

size_t cache_limit(void)
{
    pthread_mutex_lock(&cache.lock);
    size_t limit = cache.limit;
    pthread_mutex_unlock(&cache.lock);
    return limit;
}

void cache_set_aside(size_t bytes)
{
    pthread_mutex_lock(&cache.lock);
    cache.set_aside = bytes;
    trim_and_unlock(NULL);
}

void cache_charge(size_t bytes)
{
    pthread_mutex_lock(&cache.lock);
    cache.charged += bytes;
    trim_and_unlock(NULL);
}

void cache_refund(size_t bytes)
{
    cache.charged -= bytes;
}

size_t cache_charged(void)
{
    return cache.charged;
}

size_t cache_limit_for(uint64_t elements)
{
    if (elements <= CACHE_DEFAULT_LIMIT / BYTES_PER_ELEMENT)
        return CACHE_DEFAULT_LIMIT;
    size_t most = (size_t)(memory_ceiling() / SHARE_OF_MEMORY);
    size_t limit =
        elements < most / BYTES_PER_ELEMENT ? (size_t)elements * BYTES_PER_ELEMENT : most;
    return limit > CACHE_DEFAULT_LIMIT ? limit : CACHE_DEFAULT_LIMIT;
}

size_t cache_bytes(void)
{
    pthread_mutex_lock(&cache.lock);
    size_t bytes = cache.bytes;
    pthread_mutex_unlock(&cache.lock);
    return bytes;
}
