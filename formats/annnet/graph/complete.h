/* Adds to an edited graph what the edit implies in annnet, before it is saved. */
#ifndef FORMATS_ANNNET_GRAPH_COMPLETE_H
#define FORMATS_ANNNET_GRAPH_COMPLETE_H

#include "model/graph/graph.h"

/*
 * Nodes and edges share one list of slices. A new element joins the active slice and a new edge
 * weighs 1, unless told otherwise. The ends of a new edge join its slices. A hyperedge is directed
 * exactly when it has targets, and an edge with a policy points as that says.
 */
struct graph *an_complete(const struct graph *before, const struct graph *after, struct error *err);

#endif
