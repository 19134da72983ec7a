/* Makes a lazy column for each key of the JSON objects in properties.store. */
#ifndef FORMATS_NEXUS_ENGINE_PROPERTIES_H
#define FORMATS_NEXUS_ENGINE_PROPERTIES_H

#include "formats/nexus/census.h"
#include "model/graph/graph.h"

/*
 * Gives a private graph a column for each key. `objects` is a json column with all the properties
 * of each element, or a missing cell.
 */
MUST_CHECK bool properties_add(struct graph *graph, enum scope scope, const struct column *objects,
                               const struct census *census, const struct notices *notices,
                               struct error *err);

#endif
