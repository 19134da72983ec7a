/* The graph that the stores hold, as columns that load when they are used. */
#ifndef FORMATS_NEXUS_SPEC_COLUMNS_H
#define FORMATS_NEXUS_SPEC_COLUMNS_H

#include "formats/nexus/spec/scan.h"

/* A private graph with all but the properties. The dictionaries may be NULL. */
struct graph *columns_graph(const struct stores *stores, const struct spec_scan *scan,
                            const struct dictionary *labels, const struct dictionary *types,
                            struct error *err);
/* `keys` is private too: an id that it lacks is added, with its number as its name. */
MUST_CHECK bool columns_add_properties(struct graph *graph, enum scope scope,
                                       const struct stores *stores, const struct census *census,
                                       struct dictionary *keys, const struct notices *notices,
                                       struct error *err);

#endif
