/* The step of a conversion that leaves only the edges that the format can hold. */
#ifndef MODEL_CONVERT_FIT_EDGES_H
#define MODEL_CONVERT_FIT_EDGES_H

#include "model/convert/convert.h"

/* Takes out the edges that end at no listed node, and hyperedges where there can be none. */
MUST_CHECK bool fit_edges(struct graph *result, struct conversion *conversion, struct error *err);

#endif
