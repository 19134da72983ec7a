/* Matches attributes with those of an older version of the graph, even across renames. */
#ifndef MODEL_GRAPH_ANCESTRY_H
#define MODEL_GRAPH_ANCESTRY_H

#include "model/graph/graph.h"

#define NO_ANCESTOR SIZE_MAX

/*
 * For each attribute of `now`, the index of the one in `before` that it came from, or NO_ANCESTOR.
 * None is used twice, and lineage outranks the name. `before` may be NULL. Free the array.
 */
size_t *ancestors_find(const struct elements *before, const struct elements *now,
                       struct error *err);

size_t *ancestors_unknown(size_t count, struct error *err); /* such an array, all NO_ANCESTOR */

#endif
