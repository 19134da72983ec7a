/*
 * annnet's flexible directions. An edge can have a policy that sets its coefficients from an
 * attribute: by comparing its own value with a threshold, or its source's with its target's.
 */
#ifndef FORMATS_ANNNET_GRAPH_POLICIES_H
#define FORMATS_ANNNET_GRAPH_POLICIES_H

#include "formats/annnet/store/store.h"

/* Gives the graph that was made of the store its `format_state`, if the store has policies. */
MUST_CHECK bool an_policies_read(struct store *store, struct graph *graph, struct error *err);
/* Sets the coefficients of each edge whose policy compares a value that has changed. */
MUST_CHECK bool an_policies_apply(const struct graph *before, struct graph *completed,
                                  struct error *err);
/* Adds a policy's JSON with the name its variable has in `graph`. Returns whether that changed. */
bool an_policy_add_renamed(struct buffer *out, struct span policy, const struct graph *graph,
                           struct buffer *scratch);

#endif
