/* Some formats renumber their elements on saving. This puts them back at their earlier ids. */
#ifndef MODEL_GRAPH_SPREAD_H
#define MODEL_GRAPH_SPREAD_H

#include "model/graph/rules.h"

/*
 * Moves the Nth element of a scope that has no gaps to the slot of the Nth byte of `present` that
 * is not 0, in a graph that replaces the one in `place`. It has neither string ids nor hyperedges.
 */
MUST_CHECK bool graph_spread(struct graph **place, enum scope scope, struct span present,
                             const struct rules *rules, struct error *err);

#endif
