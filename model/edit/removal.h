/* What follows from removing elements that have string ids; see graph.h. */
#ifndef MODEL_EDIT_REMOVAL_H
#define MODEL_EDIT_REMOVAL_H

#include "model/graph/graph.h"

/*
 * Frees the ids of what `work` has lost since `before`, and removes the edges that end at a lost
 * edge. It comes last in an edit, which may have rewired those.
 */
MUST_CHECK bool removal_follow_through(struct graph *work, const struct graph *before,
                                       struct error *err);

#endif
