/* A graph as a drawing. */
#ifndef MODEL_PICTURE_PICTURE_H
#define MODEL_PICTURE_PICTURE_H

#include "model/graph/graph.h"

/*
 * Adds an SVG document, the same for the same graph. EFBIG past the stated size, with a message
 * that points to views. It may wait some seconds for Graphviz, so hold no lock that others need.
 */
MUST_CHECK bool picture_print(struct buffer *out, const struct graph *graph, struct error *err);

#endif
