/*
 * Blanks an element's older entries in properties.store. When the server removes its properties it
 * marks only the newest entry dead, so at its next start an older one would count again.
 */
#ifndef FORMATS_NEXUS_ENGINE_OUTDATED_H
#define FORMATS_NEXUS_ENGINE_OUTDATED_H

#include "formats/nexus/engine/container.h"

/* What engine.outdated lists: those that were there at the opening. */
struct outdated_entry {
    uint64_t offset;
    uint32_t id;
    uint32_t scope;
};

/* Overwrites with an empty object every entry that `old` has for the slots listed in each scope. */
MUST_CHECK bool outdated_blank(const struct engine *old, const struct buffer slots[SCOPE_GRAPH],
                               struct patch *patch, struct error *err);

#endif
