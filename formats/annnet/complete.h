/* What an edit implies in annnet, made visible in the graph before it is saved. */
#ifndef FORMATS_ANNNET_COMPLETE_H
#define FORMATS_ANNNET_COMPLETE_H

#include "model/graph.h"

/*
 * Nodes and edges share one list of slices. A new element joins the active slice and a new edge
 * weighs 1, unless told otherwise. A hyperedge is directed exactly when it has targets.
 */
struct graph *an_complete(const struct graph *before, const struct graph *after, struct error *err);

#endif
