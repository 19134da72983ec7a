/* Serves the parts of one graph: see parts.h. */
#ifndef MODEL_REMOTE_SENDER_H
#define MODEL_REMOTE_SENDER_H

#include "model/graph/graph.h"
#include "model/remote/parts.h"

/* Shared, and safe on any thread. */
struct graph_sender;

/* Retains `graph`, which may be a view's. The receiver gets `note` with it. */
struct graph_sender *graph_sender_new(const struct graph *graph, struct span note,
                                      struct error *err);
/* Copies up to `room` bytes of a part from `offset` on, and sets the size of the whole part. */
MUST_CHECK bool graph_sender_read(struct graph_sender *sender, struct graph_part part,
                                  uint64_t offset, void *out, size_t room, uint64_t *size,
                                  struct error *err);

#endif
