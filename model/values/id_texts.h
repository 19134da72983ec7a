/*
 * The printed string ids of all nodes, in a table of equal entries. The ends of edges come in no
 * order, so printing millions of them is mostly waiting for memory; here those waits can overlap.
 */
#ifndef MODEL_VALUES_ID_TEXTS_H
#define MODEL_VALUES_ID_TEXTS_H

#include "model/graph/graph.h"

/* Half a cache line. */
struct id_text {
    char text[31];
    uint8_t size; /* 0 if the id is too long for it */
};

/* Shared, and kept in the cache. */
struct id_texts {
    struct shared shared;
    uint64_t slots;
    struct id_text *entries;
    uint8_t *sizes; /* those of the entries again, close enough together to stay near the CPU */
};

/* As id_print_member prints them in `place`, each with a tab. NULL if that cannot be had. */
struct id_texts *id_texts_of(const struct column *ids, unsigned place);

/* False, adding nothing, if the table does not have that end of an edge. */
static inline bool id_texts_print(struct buffer *out, const struct id_texts *texts, uint64_t end)
{
    const struct id_text *entry = end < texts->slots ? &texts->entries[end] : NULL;
    char *room = entry && entry->size > 0 ? buffer_room(out, sizeof *entry) : NULL;
    if (!room)
        return false;
    memcpy(room, entry, sizeof *entry);
    out->size += entry->size;
    return true;
}

/*
 * Call it for each row of a block of endpoints in turn, before printing that row. Unless it is
 * inlined first, GCC finds that it has no effect, and drops the call.
 */
__attribute__((always_inline)) static inline void
id_texts_prefetch(const struct id_texts *texts, const struct block *endpoints, uint32_t row)
{
    const uint32_t ahead = 24;
    if (row + ahead >= endpoints->rows)
        return;
    struct endpoints soon = endpoints_of_row(endpoints, row + ahead);
    if (soon.source < texts->slots && soon.target < texts->slots) {
        __builtin_prefetch(&texts->entries[soon.source]);
        __builtin_prefetch(&texts->entries[soon.target]);
    }
}

#endif
