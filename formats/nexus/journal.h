/* Applies patches to several files in place, all or nothing, even across a crash. */
#ifndef FORMATS_NEXUS_JOURNAL_H
#define FORMATS_NEXUS_JOURNAL_H

#include "formats/nexus/patch.h"

#define JOURNAL_NAME ".heliosfs-journal"

/*
 * Applies the patches in order, each synced before the next; two may be of one store, if they do
 * not overlap. Then store_settle their results. After a failure the files are as they were, unless
 * the error is ESTALE.
 */
MUST_CHECK bool journal_commit(const struct folder *folder, const struct patch *patches,
                               size_t count, struct error *err);
/*
 * Finishes a commit that was cut short, for stores that were just opened; NULLs are passed over.
 * They change in memory, and on disk too if the folder is writable.
 */
MUST_CHECK bool journal_recover(const struct folder *folder, struct store *const *stores,
                                size_t count, struct error *err);

#endif
