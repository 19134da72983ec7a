/* The catalog's table of counts for the query planner. */
#ifndef FORMATS_NEXUS_SPEC_STATISTICS_H
#define FORMATS_NEXUS_SPEC_STATISTICS_H

#include "formats/nexus/spec/database.h"

#define STATISTICS_TABLE "statistics"

/*
 * Adds the catalog edits that make it true of `new`: the count of each label and type, and the
 * other figures that it has. `labels` is from labels_by_slot.
 */
MUST_CHECK bool statistics_update(struct buffer *edits, const struct database *old,
                                  const struct database *new, const uint64_t *labels,
                                  struct error *err);
/* Whether the two graphs may differ in which elements they have, or in their labels or types. */
bool tags_differ(const struct graph *before, const struct graph *after, enum scope scope);

#endif
