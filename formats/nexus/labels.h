/* Fitting a converted graph's labels into the 64 ids that a node has bits for. */
#ifndef FORMATS_NEXUS_LABELS_H
#define FORMATS_NEXUS_LABELS_H

#include "model/graph/graph.h"

/*
 * In a private graph, gives each label in use an id below 64, and leaves out unused ones that find
 * no room. With more than 64 in use it changes nothing, and the rules refuse the graph.
 */
MUST_CHECK bool labels_fit(struct graph *graph, const struct notices *notices, struct error *err);

#endif
