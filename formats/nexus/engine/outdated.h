/*
 * Entries that are no longer their element's. When the engine removes an element's properties it
 * kills only the newest entry, and at its next start the one before that counts again.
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
