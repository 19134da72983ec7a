/* Tries texts against one attribute, as cheaply as it can, and keeps nothing. */
#ifndef MODEL_EDIT_VALUE_CHECK_H
#define MODEL_EDIT_VALUE_CHECK_H

#include "model/edit/entry.h"
#include "model/graph/rows.h"

struct probe {
    struct entry_reader reader;
    struct row_reader old;
    struct block_builder discarded;
};

/* Borrows `column`. */
struct probe probe_for(const char *name, const struct column *column, enum value_style style,
                       const struct rules *rules);
/* True if the text may be a value. If not, the old value may still excuse it: ask probe_confirm. */
bool probe_passes(struct probe *probe, struct span text);
/* The verdict of the edit itself, for a slot that is present. */
MUST_CHECK bool probe_confirm(struct probe *probe, struct span text, uint64_t slot,
                              struct error *err);
void probe_free(struct probe *probe);

#endif
