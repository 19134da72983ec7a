/* Cleans up after elements with string ids have been removed; graph.h has the rules. */
#ifndef MODEL_EDIT_REMOVAL_H
#define MODEL_EDIT_REMOVAL_H

#include "model/graph/graph.h"

/*
 * Frees the ids of what `work` has lost since `before`, and removes the edges that end at a lost
 * edge. It comes last in an edit, which may have rewired those. In a view it does nothing: that
 * is left until the edit has been written back to the whole graph.
 */
MUST_CHECK bool removal_follow_through(struct graph *work, const struct graph *before,
                                       struct error *err);
/* Only hides the edges that end at a lost edge. */
MUST_CHECK bool removal_hide_dependent_edges(struct graph *work, const struct graph *before,
                                             struct error *err);

#endif
