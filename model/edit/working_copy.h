/* An edit changes a private copy of the graph, from graph_copy. The code calls it `work`. */
#ifndef MODEL_EDIT_WORKING_COPY_H
#define MODEL_EDIT_WORKING_COPY_H

#include "model/graph/graph.h"

/* Takes over `work`, which may be NULL unless `ok`. Gives `graph` itself if nothing changed. */
struct graph *working_copy_finish(struct graph *work, const struct graph *graph, bool ok);

#endif
