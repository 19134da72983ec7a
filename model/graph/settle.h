/*
 * Keeps edited blocks within the cache's limit. They cannot be loaded again from the source as it
 * was opened, so a share of the cache is charged for them, and those beyond it are spilled to disk.
 */
#ifndef MODEL_GRAPH_SETTLE_H
#define MODEL_GRAPH_SETTLE_H

#include "model/base/spill.h"
#include "model/graph/graph.h"

/* Called only if something has to be spilled. Borrowed; with NULL the blocks stay in memory. */
typedef struct spill *spill_finder(void *context);

/* Takes over `after`, which may be NULL, and returns a graph with the same content. */
struct graph *graph_settle(const struct graph *before, struct graph *after, spill_finder *find,
                           void *context, struct error *err);

#endif
