/* Constraints, indexes and counts depend on the graph. A save updates them, warns, or refuses. */
#ifndef FORMATS_NEXUS_ENGINE_DEPENDENTS_H
#define FORMATS_NEXUS_ENGINE_DEPENDENTS_H

#include "formats/nexus/engine/keys.h"
#include "formats/nexus/engine/statistics.h"

/* Starts as {.old = ..., .after = ...}. The calls come in this order. */
struct dependents {
    const struct engine *old;
    const struct graph *after;
    struct buffer edits; /* of the catalog */
    struct key_changes keys;
    struct count_changes counts;
    bool *stale;          /* for each full-text index */
    struct buffer heirs;  /* a slot list of new nodes whose id still has an external id */
    bool catalog_is_full; /* so keys and counts were left as they were */
};

/* Refuses an edit that breaks a constraint. */
MUST_CHECK bool dependents_start(struct dependents *dependents, struct error *err);
MUST_CHECK bool dependents_note(struct dependents *dependents, const struct element_change *change,
                                struct error *err);
/* Sets `*catalog` to what the catalog holds after `patch`, or to NULL if there is none. */
MUST_CHECK bool dependents_patch_catalog(struct dependents *dependents, struct patch *patch,
                                         struct catalog **catalog, struct error *err);
/* Once the save is done. */
void dependents_tell(const struct dependents *dependents, const struct folder *folder);
void dependents_free(struct dependents *dependents);

#endif
