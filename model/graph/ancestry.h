/* Which attribute of an older graph each attribute continues. */
#ifndef MODEL_GRAPH_ANCESTRY_H
#define MODEL_GRAPH_ANCESTRY_H

#include "model/graph/graph.h"

#define NO_ANCESTOR SIZE_MAX

/*
 * For each attribute of `now`, an index into those of `before` that no other has, or NO_ANCESTOR.
 * Lineage counts for more than the name. `before` may be NULL. The caller frees the array.
 */
size_t *ancestors_find(const struct elements *before, const struct elements *now,
                       struct error *err);

size_t *ancestors_unknown(size_t count, struct error *err); /* such an array, all NO_ANCESTOR */

#endif
