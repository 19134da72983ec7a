/* Adds and drops many attributes in one pass. One at a time, each would shift the sorted list. */
#ifndef MODEL_GRAPH_ATTRIBUTE_BATCH_H
#define MODEL_GRAPH_ATTRIBUTE_BATCH_H

#include "model/graph/graph.h"

/* Starts as {0}. Of several changes to one name, the last counts. */
struct attribute_batch {
    struct buffer changes;
};

/* Adds or replaces, and retains `column`. NULL drops the attribute. */
MUST_CHECK bool batch_set(struct attribute_batch *batch, const char *name,
                          const struct column *column, struct error *err);
/* If `ok`, changes a private graph's attributes. Frees the batch either way. */
MUST_CHECK bool batch_finish(struct attribute_batch *batch, bool ok, struct graph *graph,
                             enum scope scope, struct error *err);

#endif
