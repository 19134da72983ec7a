/* Updates the catalog's count of each label and type, which the server's planner and quotas use. */
#ifndef FORMATS_NEXUS_ENGINE_STATISTICS_H
#define FORMATS_NEXUS_ENGINE_STATISTICS_H

#include "formats/nexus/catalog.h"
#include "formats/nexus/delta.h"

/* By how much one save changes those counts. Starts as {0}. */
struct count_changes {
    struct dictionary *places[SCOPE_GRAPH]; /* the bytes of an id, with its index in `amounts` */
    struct buffer amounts[SCOPE_GRAPH];
};

MUST_CHECK bool count_changes_note(struct count_changes *changes,
                                   const struct element_change *change, struct error *err);
/* Adds the edit, if any count moves. Statistics that are missing or make no sense stay so. */
MUST_CHECK bool count_changes_apply(struct count_changes *changes, const struct catalog *catalog,
                                    struct buffer *edits, struct error *err);
void count_changes_free(struct count_changes *changes);

#endif
