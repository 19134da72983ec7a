/*
 * Flexible directions. An edge's policy says that its coefficients follow an attribute: one of its
 * own against a threshold, or one of its source against that of its target.
 */
#ifndef FORMATS_ANNNET_GRAPH_POLICIES_H
#define FORMATS_ANNNET_GRAPH_POLICIES_H

#include "formats/annnet/store/store.h"

/* Gives the graph that was made of the store its `format_state`, if the store has policies. */
MUST_CHECK bool an_policies_read(struct store *store, struct graph *graph, struct error *err);
/* Sets the coefficients of each edge for which what its policy watches has changed. */
MUST_CHECK bool an_policies_apply(const struct graph *before, struct graph *completed,
                                  struct error *err);
/* Adds a policy's JSON with the name its variable has in `graph`. Returns whether that changed. */
bool an_policy_add_renamed(struct buffer *out, struct span policy, const struct graph *graph,
                           struct buffer *scratch);

#endif
