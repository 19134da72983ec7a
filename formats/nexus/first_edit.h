/* Readies a converted graph for a new Nexus directory, where it is saved as the first edit. */
#ifndef FORMATS_NEXUS_FIRST_EDIT_H
#define FORMATS_NEXUS_FIRST_EDIT_H

#include "model/graph/graph.h"
#include "model/graph/rules.h"

/* `empty` is the new directory's graph. Adds labels and types if `graph` has none. */
struct graph *nexus_first_edit(const struct rules *rules, const struct graph *empty,
                               const struct graph *graph, const struct notices *notices,
                               struct error *err);

#endif
