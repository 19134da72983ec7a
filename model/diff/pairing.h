/* A pairing records, for each element of two graphs, its partner in the other. */
#ifndef MODEL_DIFF_PAIRING_H
#define MODEL_DIFF_PAIRING_H

#include "model/graph/graph.h"
#include "model/graph/slot_set.h"

#define UNPAIRED UINT32_MAX

enum {
    SIDE_A,
    SIDE_B,
    SIDES
};

/*
 * Starts as {0}, the trivial pairing of every slot with itself. Most elements keep their slots, so
 * those take one bit each, and only a block with others has an array.
 */
struct pairing {
    uint64_t slots[SIDES];
    struct slot_set present[SIDES];
    struct slot_set in_place; /* those that are paired with themselves */
    uint32_t **moved[SIDES];  /* for each block NULL, or the partners that have other slots */
};

static inline bool pairing_is_trivial(const struct pairing *pairing)
{
    return !pairing->in_place.words;
}

/* Whether that side has an element there. False for a trivial pairing. */
static inline bool pairing_has(const struct pairing *pairing, int side, uint64_t slot)
{
    return slot_set_has(&pairing->present[side], slot);
}

static inline uint64_t pairing_partner(const struct pairing *pairing, int side, uint64_t slot)
{
    if (pairing_is_trivial(pairing))
        return slot;
    if (slot >= pairing->slots[side])
        return UNPAIRED;
    if (slot_set_has(&pairing->in_place, slot))
        return slot;
    const uint32_t *moved = pairing->moved[side][slot / BLOCK_ROWS];
    return moved ? moved[slot % BLOCK_ROWS] : UNPAIRED;
}

/* With nothing paired. To be freed also after a failure. */
MUST_CHECK bool pairing_init(struct pairing *pairing, const struct elements *a,
                             const struct elements *b, struct error *err);
/* Takes only the slots whose byte is set for that side's elements. */
void pairing_restrict(struct pairing *pairing, int side, const char *present);
/* Both slots must be unpaired. */
MUST_CHECK bool pairing_join(struct pairing *pairing, uint64_t a, uint64_t b, struct error *err);
/*
 * Pairs with themselves the slots of one block that both sides have: all, or those whose byte in
 * `rows` is set. Different blocks may be joined on different threads.
 */
void pairing_join_in_place(struct pairing *pairing, size_t index, const char *rows);
void pairing_part(struct pairing *pairing, uint64_t a); /* which must be paired */
void pairing_part_all(struct pairing *pairing);
void pairing_free(struct pairing *pairing);

/* The first element from `slot` on that has no partner, or UNPAIRED. */
uint64_t pairing_next_open(const struct pairing *pairing, int side, uint64_t slot);
#define FOR_OPEN_SLOTS(slot, pairing, side)                                                        \
    for (uint64_t(slot) = pairing_next_open(pairing, side, 0); (slot) != UNPAIRED;                 \
         (slot) = pairing_next_open(pairing, side, (slot) + 1))
/* Whether no slot of A in that block has a partner in another slot. */
bool pairing_block_stays(const struct pairing *pairing, size_t index);
bool pairing_all_stay(const struct pairing *pairing);

#endif
