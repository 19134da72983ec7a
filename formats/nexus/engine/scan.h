/* The one pass over the stores at opening, on all cores: finds elements, entries and keys. */
#ifndef FORMATS_NEXUS_ENGINE_SCAN_H
#define FORMATS_NEXUS_ENGINE_SCAN_H

#include "formats/nexus/census.h"
#include "formats/nexus/engine/container.h"

#define PINNED UINT64_MAX /* in `pointers`: the node's entry is the one that it points to */

struct engine_scan {
    struct engine *engine;       /* its graph is still private */
    uint64_t *pointers;          /* each node's prop_ptr */
    atomic_bool rels_point_past; /* the end of properties.store */
    struct census census[SCOPE_GRAPH];
};

/* Sets which elements are present, and lists the dangling ones. Refuses bad pointers. */
MUST_CHECK bool scan_records(struct engine_scan *scan, struct error *err);
/* Then finds each element's entry, and the gaps. */
MUST_CHECK bool scan_entries(struct engine_scan *scan, struct error *err);

static inline bool scan_has(const struct engine_scan *scan, enum scope scope, uint64_t id)
{
    const struct elements *elements = &scan->engine->container.graph->scopes[scope];
    return id < elements->slots &&
           elements->present->blocks[id / BLOCK_ROWS]->data[id % BLOCK_ROWS];
}

/* Of a present element's entry, or 0. */
static inline uint64_t scan_offset(const struct engine_scan *scan, enum scope scope, uint64_t id)
{
    const struct block *offsets = scan->engine->offsets[scope]->blocks[id / BLOCK_ROWS];
    return ((const uint64_t *)offsets->data)[id % BLOCK_ROWS];
}

#endif
