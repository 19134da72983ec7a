/* Patching several files in place, all or nothing. journal.c states how. */
#ifndef FORMATS_NEXUS_JOURNAL_H
#define FORMATS_NEXUS_JOURNAL_H

#include "formats/nexus/store.h"

#define JOURNAL_NAME ".heliosfs-journal"

/* Writes to one store, which must not overlap. Starts as {.store = ...}; failure is sticky. */
struct patch {
    const struct store *store;
    uint64_t file_size; /* if the file is shorter, it first grows to this, with zeros */
    uint64_t end;       /* of the furthest write */
    struct buffer writes;
    size_t last; /* where the newest write starts in `writes` */
};

void patch_write(struct patch *patch, uint64_t offset, const void *data, size_t size);
void patch_fill(struct patch *patch, uint64_t from, uint64_t to, char byte);
/* What was written so far reaches the disk before what follows. */
void patch_barrier(struct patch *patch);
/* The version that a commit will make. Get it first, so that nothing can fail afterwards. */
struct store *patch_result(const struct patch *patch, struct error *err);
void patch_free(struct patch *patch);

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
