/* Weakly connected components. */
#ifndef MODEL_QUERY_COMPONENTS_H
#define MODEL_QUERY_COMPONENTS_H

#include "model/graph/graph.h"

/*
 * Gives each present node's slot in `numbers`, which starts as zeros, the number of its component:
 * from 1, by falling size, then by first row. An unlisted node connects, but adds nothing to a
 * size.
 */
MUST_CHECK bool components_number(const struct graph *graph, uint32_t *numbers, struct error *err);

#endif
