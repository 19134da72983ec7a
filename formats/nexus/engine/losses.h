/* Tells harmless junk, which Nexus 2.x leaves in properties.store, from lost properties. */
#ifndef FORMATS_NEXUS_ENGINE_LOSSES_H
#define FORMATS_NEXUS_ENGINE_LOSSES_H

#include "formats/nexus/engine/scan.h"

/* After scan_entries: lists the losses, and leaves only the gaps that a save must close. */
MUST_CHECK bool losses_find(struct engine_scan *scan, struct error *err);
void losses_tell(const struct engine *engine, const struct notices *notices);
MUST_CHECK bool losses_check(const struct engine *engine, struct error *err);
/* Fails if a save could not close every gap. */
MUST_CHECK bool losses_repairable(const struct engine *engine, struct error *err);
/* The size of the entry before a gap, once that has taken the gap in. */
uint64_t gap_closed_size(struct gap gap);
/* Before the gaps are closed: copies those that are not junk to a file in the folder, durably. */
MUST_CHECK bool losses_rescue(const struct engine *engine, const struct folder *folder,
                              struct error *err);

#endif
