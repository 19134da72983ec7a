/*
 * Flexible directions. An edge's policy says that its coefficients follow an attribute: one of its
 * own against a threshold, or one of its source against that of its target.
 */
#ifndef FORMATS_ANNNET_GRAPH_POLICIES_H
#define FORMATS_ANNNET_GRAPH_POLICIES_H

#include "formats/annnet/save/plan.h"

/* Gives the graph that was made of the store its `format_state`, if the store has policies. */
MUST_CHECK bool an_policies_read(struct store *store, struct graph *graph, struct error *err);
/* Sets the coefficients of each edge for which what its policy watches has changed. */
MUST_CHECK bool an_policies_apply(const struct graph *before, struct graph *draft,
                                  struct error *err);
/* Those of removed edges go, and the others follow an attribute that was renamed. */
MUST_CHECK bool an_policies_write(struct plan *plan, struct error *err);

#endif
