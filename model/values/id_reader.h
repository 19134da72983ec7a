/* Looks up string ids: the id in a slot, or the slot that has an id. */
#ifndef MODEL_VALUES_ID_READER_H
#define MODEL_VALUES_ID_READER_H

#include "model/graph/graph.h"

#define NO_ELEMENT UINT64_MAX

/* Starts as {.ids = ...}, which it borrows. One thread at a time. */
struct id_reader {
    const struct column *ids;
    struct block **blocks;  /* those read so far */
    struct id_index *index; /* built when first needed, and shared through the cache */
    uint64_t expected;      /* the slot after the last one found */
};

/* Missing past the last slot. Lasts as long as the reader. */
MUST_CHECK bool id_reader_get(struct id_reader *reader, uint64_t slot, struct cell *id,
                              struct error *err);
/* The slot with this id, listed or not, or NO_ELEMENT. */
MUST_CHECK bool id_reader_find(struct id_reader *reader, struct span id, uint64_t *slot,
                               struct error *err);
/* The same for exactly what name_spell_bytes makes of an id. */
MUST_CHECK bool id_reader_find_spelled(struct id_reader *reader, const char *spelled,
                                       uint64_t *slot, struct error *err);
/* Builds the index of a column in which values may repeat, and marks every slot of those that do.
 */
MUST_CHECK bool id_index_find_repeats(const struct column *ids, atomic_bool *repeated,
                                      struct error *err);
/* Saves rebuilding the index: passes it from the version `serial` to one that only lost ids. */
void id_index_hand_over(uint64_t serial, const struct column *fewer_ids);
void id_index_drop(const struct column *ids);
void id_reader_free(struct id_reader *reader);

static inline struct span id_span(struct cell id)
{
    return id.missing ? span_of("") : (struct span){id.data, id.size};
}

#endif
