/* A graph that another process holds, whose blocks are fetched on demand: see parts.h. */
#ifndef MODEL_REMOTE_RECEIVER_H
#define MODEL_REMOTE_RECEIVER_H

#include "model/graph/graph.h"
#include "model/remote/parts.h"

/* The way to a graph_sender. A transport embeds this first in a struct of its own. */
struct graph_channel {
    struct shared shared;
    const char *name; /* for messages */
    uint64_t process; /* not 0, and equal in two channels only if one process serves both */
    /* Adds a whole part to `out`. Called on any thread. */
    bool (*fetch)(struct graph_channel *channel, struct graph_part part, struct buffer *out,
                  struct error *err);
};

/* Adds the sender's note to `note`. A part that is malformed is EIO, now or when it is loaded. */
struct graph *graph_receive(struct graph_channel *channel, struct buffer *note, struct error *err);

#endif
