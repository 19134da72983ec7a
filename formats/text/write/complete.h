/* Makes an edited graph what its file will read as: fills in defaults, and follows renamed nodes.
 */
#ifndef FORMATS_TEXT_WRITE_COMPLETE_H
#define FORMATS_TEXT_WRITE_COMPLETE_H

#include "model/graph/graph.h"

/* For rules.complete. */
struct graph *text_complete(const struct graph *before, const struct graph *after,
                            struct error *err);

/* edge_keys.c: changes `graph`, which is an edit of `before`. */
MUST_CHECK bool text_keep_edge_keys_apart(const struct graph *before, struct graph *graph,
                                          struct error *err);

#endif
