/* Edits that fit any graph, chosen by numbers that follow from the input. */
#ifndef TESTS_FUZZ_DICE_EDITS_H
#define TESTS_FUZZ_DICE_EDITS_H

#include "model/base/hash.h"
#include "tests/fuzz/tree_text.h"

struct dice {
    uint64_t state;
};

static inline size_t roll(struct dice *dice, size_t sides)
{
    return hash_mix(hash_mix(dice->state++)) % sides;
}

/* Tries one edit of one of `files`, some of which may be gone by now, and saves it. */
void edit_by_dice(struct volume *volume, struct places files, struct dice *dice);

#endif
