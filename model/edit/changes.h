/* Lists what differs between two versions of a graph, without reading the blocks they share. */
#ifndef MODEL_EDIT_CHANGES_H
#define MODEL_EDIT_CHANGES_H

#include "model/edit/structure.h"

MUST_CHECK bool changes_of_elements(const struct elements *before, const struct elements *after,
                                    struct turnover *turnover, struct error *err);
/* The same without the lists, which could be too long to hold. */
MUST_CHECK bool changes_count_elements(const struct elements *before, const struct elements *after,
                                       uint64_t *added, uint64_t *removed, struct error *err);
/* Lists the slots, present on both sides, where two columns of one type differ. */
MUST_CHECK bool changes_of_values(const struct elements *before, const struct column *old,
                                  const struct elements *after, const struct column *new,
                                  struct buffer *slots, struct error *err);

#endif
