/*
 * Graphs whose sources and targets are numbered apart, so that the same id is two nodes: KONECT's
 * bipartite ones, matrices that are not square, and Neo4j's id spaces.
 */
#ifndef FORMATS_CSV_SIDES_H
#define FORMATS_CSV_SIDES_H

#include "formats/csv/sheet.h"

/* If there are several sides, starts each id with the name of its own, as in left:1. */
MUST_CHECK bool sides_mark_ids(struct sheet *edges, struct sheet *nodes, struct error *err);
/* Afterwards, gives the nodes the attribute "side", unless they have one. */
MUST_CHECK bool sides_add_attribute(struct graph *graph, const struct sheet *edges,
                                    struct error *err);

#endif
