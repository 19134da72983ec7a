/* A bit for each slot, for looking slots up in any order. Threads may add to it at once. */
#ifndef MODEL_GRAPH_SLOT_SET_H
#define MODEL_GRAPH_SLOT_SET_H

#include "model/graph/column.h"

#define SLOTS_PER_WORD 64

struct slot_set {
    uint64_t slots;
    _Atomic uint64_t *words;
};

/* Free the set even if one of these fails. */
MUST_CHECK bool slot_set_init(struct slot_set *set, uint64_t slots, struct error *err);
MUST_CHECK bool slot_set_of_flags(struct slot_set *set, const struct column *flags,
                                  struct error *err);
void slot_set_free(struct slot_set *set);
/* Both have the same slots, and no thread is adding. False if they were equal already. */
bool slot_set_copy(const struct slot_set *to, const struct slot_set *from);
/* Adds its members to a slot list. */
void slot_set_list(const struct slot_set *set, struct buffer *slots);

/* A new reference to a bool column with those of `flags` that are in the set. */
struct column *slot_set_choose(const struct slot_set *set, const struct column *flags,
                               struct error *err);

/* Both take any number, and ignore one that is past the last slot. */
static inline bool slot_set_has(const struct slot_set *set, uint64_t slot)
{
    return slot < set->slots &&
           atomic_load_explicit(&set->words[slot / SLOTS_PER_WORD], memory_order_relaxed) >>
                   slot % SLOTS_PER_WORD &
               1;
}

static inline void slot_set_add(const struct slot_set *set, uint64_t slot)
{
    if (slot < set->slots && !slot_set_has(set, slot))
        atomic_fetch_or_explicit(&set->words[slot / SLOTS_PER_WORD],
                                 (uint64_t)1 << slot % SLOTS_PER_WORD, memory_order_relaxed);
}

/* Quicker, for a slot that the set has room for, while no other thread adds. */
static inline void slot_set_add_alone(const struct slot_set *set, uint64_t slot)
{
    _Atomic uint64_t *word = &set->words[slot / SLOTS_PER_WORD];
    uint64_t old = atomic_load_explicit(word, memory_order_relaxed);
    atomic_store_explicit(word, old | (uint64_t)1 << slot % SLOTS_PER_WORD, memory_order_relaxed);
}

#endif
