/* Reading the ends of edges in a pass over all of them. */
#ifndef MODEL_GRAPH_EDGE_SCAN_H
#define MODEL_GRAPH_EDGE_SCAN_H

#include "model/graph/graph.h"

/*
 * As column_block. For the next pass the cache keeps the ends at half their size, if they would
 * all fit in half of it, and otherwise nothing.
 */
struct block *edge_scan_block(const struct column *endpoints, size_t index, struct error *err);
/* Uses what has been kept, and adds nothing. */
struct block *edge_scan_block_once(const struct column *endpoints, size_t index, struct error *err);

#endif
