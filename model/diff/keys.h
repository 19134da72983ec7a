/* Pairs the elements of two graphs by bytes that identify them. */
#ifndef MODEL_DIFF_KEYS_H
#define MODEL_DIFF_KEYS_H

#include "model/diff/pairing.h"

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
