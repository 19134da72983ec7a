/* Which attribute of an older graph each attribute continues, and so where it goes in the file. */
#ifndef FORMATS_BXNET_ANCESTRY_H
#define FORMATS_BXNET_ANCESTRY_H

#include "model/graph.h"

#define NO_ANCESTOR SIZE_MAX

/*
 * For each attribute of `now`, an index into those of `before` that no other has, or NO_ANCESTOR.
 * Lineage counts for more than the name. `before` may be NULL. The caller frees the array.
 */
size_t *bx_find_ancestors(const struct elements *before, const struct elements *now,
                          struct error *err);

/*
 * The order in which to list the attributes of `now`, as indexes. Each takes the place that
 * `places` gives it, out of `place_count`; one with NO_ANCESTOR there goes in front of the first
 * that has a later name. The caller frees the array.
 */
size_t *bx_arrange(const size_t *places, size_t count, size_t place_count, struct error *err);

#endif
