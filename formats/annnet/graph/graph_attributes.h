/* uns/graph_attributes.json, as the attributes of the graph. */
#ifndef FORMATS_ANNNET_GRAPH_GRAPH_ATTRIBUTES_H
#define FORMATS_ANNNET_GRAPH_GRAPH_ATTRIBUTES_H

#include "formats/annnet/store/layout.h"

MUST_CHECK bool an_graph_attributes_read(const struct bundle *bundle, struct graph *graph,
                                         struct error *err);
/* `bundle` holds the attributes of `before`. Those that stay keep their place and spelling. */
MUST_CHECK bool an_graph_attributes_write(struct bundle *bundle, const struct graph *before,
                                          const struct graph *after, struct error *err);

#endif
