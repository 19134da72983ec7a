/* Hiding elements of a private copy of a graph, which has its `whole` set. */
#ifndef MODEL_VIEW_NARROW_H
#define MODEL_VIEW_NARROW_H

#include "model/graph/adjacency.h"

/* Takes over `chosen`: NULL after a failure, or some of the `present` flags (see flags.h). */
MUST_CHECK bool narrow_to(struct graph *graph, enum scope scope, struct column *chosen,
                          struct error *err);
/* Leaves the edges whose nodes are all shown. `adjacency` is as for adjacency_renew. */
MUST_CHECK bool narrow_edges_to_nodes(struct graph *graph, struct adjacency **adjacency,
                                      struct error *err);
/* Leaves the nodes that a shown edge ends at. */
MUST_CHECK bool narrow_nodes_to_edges(struct graph *graph, struct error *err);

#endif
