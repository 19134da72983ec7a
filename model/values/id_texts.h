/*
 * The printed string ids of all nodes, side by side in memory. The ends of edges come in no order,
 * so printing millions of them is mostly waiting for memory; here those waits can overlap.
 */
#ifndef MODEL_VALUES_ID_TEXTS_H
#define MODEL_VALUES_ID_TEXTS_H

#include "model/graph/graph.h"

/* Shared, and kept in the cache. */
struct id_texts {
    struct shared shared;
    uint64_t slots;
    uint32_t *starts; /* in `text`, of each slot and of the end */
    char *text;       /* in the same allocation */
};

/* As id_print_member prints them in `place`, each with a tab. NULL if that cannot be had. */
struct id_texts *id_texts_of(const struct column *ids, unsigned place);

static inline struct span id_text(const struct id_texts *texts, uint64_t slot)
{
    return (struct span){texts->text + texts->starts[slot],
                         texts->starts[slot + 1] - texts->starts[slot]};
}

/*
 * Call it for each row of a block of endpoints in turn, before printing that row. Unless it is
 * inlined first, GCC finds that it has no effect, and drops the call.
 */
__attribute__((always_inline)) static inline void
id_texts_prefetch(const struct id_texts *texts, const struct block *endpoints, uint32_t row)
{
    const uint32_t ahead = 8;
    for (uint32_t stage = 1; stage <= 2 && row + stage * ahead < endpoints->rows; stage++) {
        struct endpoints pair = endpoints_of_row(endpoints, row + stage * ahead);
        const uint64_t ends[] = {pair.source, pair.target};
        for (size_t i = 0; i < 2; i++)
            if (ends[i] < texts->slots)
                __builtin_prefetch(stage == 1 ? (const void *)id_text(texts, ends[i]).data
                                              : &texts->starts[ends[i]]);
    }
}

#endif
