/* A pairing records, for each element of two graphs, its partner in the other. */
#ifndef MODEL_DIFF_PAIRING_H
#define MODEL_DIFF_PAIRING_H

#include "model/graph/graph.h"

#define UNPAIRED UINT32_MAX

enum {
    SIDE_A,
    SIDE_B,
    SIDES
};

/* Starts as {0}, which pairs every slot with itself. */
struct pairing {
    uint32_t *partners[SIDES]; /* for each slot of that side */
    char *present[SIDES];
    uint64_t slots[SIDES];
};

static inline uint64_t pairing_partner(const struct pairing *pairing, int side, uint64_t slot)
{
    if (!pairing->partners[side])
        return slot;
    return slot < pairing->slots[side] ? pairing->partners[side][slot] : UNPAIRED;
}

/* With nothing paired. To be freed also after a failure. */
MUST_CHECK bool pairing_init(struct pairing *pairing, const struct elements *a,
                             const struct elements *b, struct error *err);
void pairing_join(struct pairing *pairing, uint64_t a, uint64_t b);
void pairing_free(struct pairing *pairing);

/* Bytes that identify the elements of one side. Starts as {0}; failure is sticky. */
struct keys {
    struct buffer bytes;
    struct buffer entries;
    size_t closed; /* how much of `bytes` belongs to finished keys */
};

/* What was added to `bytes` since the last call is this slot's key. */
void keys_close(struct keys *keys, uint64_t slot);
void keys_free(struct keys *keys);
/* Two slots that have one key. Sorts the keys. */
bool keys_find_repeat(struct keys *keys, uint64_t slots[2], struct span *key);
/* Pairs slots with equal keys: in order, or if `only_unique`, only where each side has one. */
MUST_CHECK bool pairing_by_keys(struct pairing *pairing, struct keys keys[SIDES], bool only_unique,
                                struct error *err);

#endif
