/* A draft is a private copy of a graph, from graph_copy, that an edit changes. */
#ifndef MODEL_EDIT_WORKING_COPY_H
#define MODEL_EDIT_WORKING_COPY_H

#include "model/graph/graph.h"

/* Takes over `draft`, which may be NULL unless `ok`. Gives `graph` itself if nothing changed. */
struct graph *draft_conclude(struct graph *draft, const struct graph *graph, bool ok);

#endif
