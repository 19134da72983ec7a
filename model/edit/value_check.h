/* Checks cheaply whether texts are valid values of an attribute, for the line checker. */
#ifndef MODEL_EDIT_VALUE_CHECK_H
#define MODEL_EDIT_VALUE_CHECK_H

#include "model/edit/entry.h"
#include "model/graph/rows.h"

struct value_check {
    struct entry_reader reader;
    struct row_reader old;
    struct block_builder discarded;
};

/* Borrows `column`. */
struct value_check value_check_for(const char *name, const struct column *column,
                                   enum value_style style, const struct rules *rules);
/* True if the text may be a value. If not, the old value may still excuse it: ask
 * value_check_confirm. */
bool value_check_passes(struct value_check *check, struct span text);
/* The verdict of the edit itself, for a slot that is present. */
MUST_CHECK bool value_check_confirm(struct value_check *check, struct span text, uint64_t slot,
                                    struct error *err);
void value_check_free(struct value_check *check);

#endif
