/*
 * The printed string ids of all nodes, side by side in memory. The ends of edges come in no order,
 * so printing millions of them is mostly waiting for memory; here those waits can overlap.
 */
#ifndef MODEL_VALUES_ID_TEXTS_H
#define MODEL_VALUES_ID_TEXTS_H

#include "model/graph/graph.h"

/* A short id is copied as this many bytes, which takes no call. So many follow the last one. */
#define ID_TEXT_STRIDE 32

/* Shared, and kept in the cache. */
struct id_texts {
    struct shared shared;
    uint64_t slots;
    uint32_t *starts; /* in `text`, of each slot and of the end */
    char *text;       /* in the same allocation */
};

/* As id_print_member prints them in `place`, each with a tab. NULL if that cannot be had. */
struct id_texts *id_texts_of(const struct column *ids, unsigned place);

static inline void id_texts_print(struct buffer *out, const struct id_texts *texts, uint64_t slot)
{
    const char *text = texts->text + texts->starts[slot];
    size_t size = texts->starts[slot + 1] - texts->starts[slot];
    char *room = size <= ID_TEXT_STRIDE ? buffer_room(out, ID_TEXT_STRIDE) : NULL;
    if (!room) {
        buffer_add(out, text, size);
        return;
    }
    memcpy(room, text, ID_TEXT_STRIDE);
    out->size += size;
}

/*
 * Call it for each row of a block of endpoints in turn, before printing that row. Unless it is
 * inlined first, GCC finds that it has no effect, and drops the call.
 */
__attribute__((always_inline)) static inline void
id_texts_prefetch(const struct id_texts *texts, const struct block *endpoints, uint32_t row)
{
    const uint32_t ahead = 12;
    if (row + 2 * ahead >= endpoints->rows)
        return;
    struct endpoints soon = endpoints_of_row(endpoints, row + ahead);
    struct endpoints later = endpoints_of_row(endpoints, row + 2 * ahead);
    const uint64_t ends[][2] = {{soon.source, later.source}, {soon.target, later.target}};
    for (size_t i = 0; i < 2; i++) {
        if (ends[i][0] >= texts->slots || ends[i][1] >= texts->slots)
            continue;
        __builtin_prefetch(texts->text + texts->starts[ends[i][0]]);
        __builtin_prefetch(texts->text + texts->starts[ends[i][0]] + ID_TEXT_STRIDE - 1);
        __builtin_prefetch(&texts->starts[ends[i][1]]);
    }
}

#endif
