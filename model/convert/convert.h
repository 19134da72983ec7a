/* Adapts a graph to what another format can store, and lists what is lost. */
#ifndef MODEL_CONVERT_CONVERT_H
#define MODEL_CONVERT_CONVERT_H

#include "model/graph/rules.h"

/* Holds a node's former id, or an edge's, where the conversion gives it another. */
#define ORIGINAL_IDS "_original_ids_"

struct conversion {
    const struct rules *rules;
    const struct notices *notices;
    bool keeps_vectors;   /* of any length: the source has the same format, and held them */
    bool lossy;           /* the user accepts losses, so a column without values gets defaults */
    struct buffer losses; /* a line for each thing that the result lacks */
};

struct graph *convert_graph(const struct graph *graph, struct conversion *conversion,
                            struct error *err);

#endif
