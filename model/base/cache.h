/* A size-limited LRU cache of shared objects that can be rebuilt. The process has just one. */
#ifndef MODEL_BASE_CACHE_H
#define MODEL_BASE_CACHE_H

#include <stddef.h>
#include <stdint.h>

#define CACHE_DEFAULT_LIMIT ((size_t)96 << 20)

/* `owner` comes from next_serial(). Returns a new reference, or NULL. */
void *cache_find(uint64_t owner, uint64_t index);
/*
 * Retains `object`, or keeps nothing if memory runs out. The newest object that is larger than the
 * limit is kept too; otherwise reading a huge block row by row would load it for every row.
 */
void cache_put(uint64_t owner, uint64_t index, const void *object, size_t bytes);
void cache_drop(uint64_t owner, uint64_t index);
/* Moves an entry from `owner` to `heir`. */
void cache_hand_over(uint64_t owner, uint64_t heir, uint64_t index);

void cache_set_limit(size_t bytes); /* 0 empties it */
size_t cache_limit(void);
/* Leaves this much of the limit to objects that are cached elsewhere. Replaces the last call. */
void cache_set_aside(size_t bytes);
/* Counts memory that cannot be evicted against the limit, until it is refunded. */
void cache_charge(size_t bytes);
void cache_refund(size_t bytes);
size_t cache_charged(void);
/* A limit under which a typical column of that many nodes and edges fits, with its text. */
size_t cache_limit_for(uint64_t elements);
size_t cache_bytes(void);

#endif
