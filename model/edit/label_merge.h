/* Merges the dictionaries of two concurrent edits. Labels match by text, as codes may collide. */
#ifndef MODEL_EDIT_LABEL_MERGE_H
#define MODEL_EDIT_LABEL_MERGE_H

#include "model/graph/column.h"

/* `*merged` is a new reference, or NULL for none. The codes of `current` stay. EBUSY on a clash. */
MUST_CHECK bool label_merge(const struct column *base, const struct column *edited,
                            const struct column *current, struct dictionary **merged,
                            struct error *err);
/* Whether the codes of a row have the same labels in both dictionaries. */
bool label_row_stands(const struct block *block, uint32_t row, const struct dictionary *from,
                      const struct dictionary *to);
/* One row with the codes that its labels have in `to`. EBUSY if one has none. */
struct block *label_translate(const struct block *block, uint32_t row,
                              const struct dictionary *from, const struct dictionary *to,
                              struct error *err);
bool refuse_label_clash(struct error *err);

#endif
