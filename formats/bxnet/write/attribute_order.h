/* Orders the attributes of a saved file, so that those it already had keep their places. */
#ifndef FORMATS_BXNET_WRITE_ATTRIBUTE_ORDER_H
#define FORMATS_BXNET_WRITE_ATTRIBUTE_ORDER_H

#include "model/graph/ancestry.h"

/*
 * The order in which to list the attributes of `now`, as indexes. Each takes the place that
 * `places` gives it, out of `place_count`; one with NO_ANCESTOR there goes in front of the first
 * that has a later name. The caller frees the array.
 */
size_t *bx_arrange(const size_t *places, size_t count, size_t place_count, struct error *err);

#endif
