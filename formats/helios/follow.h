/*
 * Helios keeps graph attributes, such as its saved view, that refer to nodes, edges, attributes and
 * labels. This updates them after an edit. In memory they refer to slots, like everything else, so
 * undo needs nothing special. A save that renumbers translates them as it writes.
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
