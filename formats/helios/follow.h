/*
 * Keeping in step the graph attributes by which Helios refers to the rest of the graph. In memory
 * they go by slots, like everything else, so undo needs nothing special. A save that renumbers
 * translates them as it writes.
 */
#ifndef FORMATS_HELIOS_FOLLOW_H
#define FORMATS_HELIOS_FOLLOW_H

#include "model/graph/rules.h"

/* The `follow` of the Helios formats' rules. */
struct graph *helios_follow(const struct graph *before, const struct graph *after,
                            struct slot_moves moves, const struct notices *notices,
                            struct error *err);
/* The same graph, with a saved view that counts nodes and edges from 0, without gaps. */
struct graph *helios_close_gaps(const struct graph *graph, const struct notices *notices,
                                struct error *err);

#endif
