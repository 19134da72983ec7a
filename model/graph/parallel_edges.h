/* Finding out whether two edges join the same nodes, which some formats must state. */
#ifndef MODEL_GRAPH_PARALLEL_EDGES_H
#define MODEL_GRAPH_PARALLEL_EDGES_H

#include "model/graph/graph.h"

/* For a graph without hyperedges. */
MUST_CHECK bool graph_has_parallel_edges(const struct graph *graph, bool *found, struct error *err);

#endif
