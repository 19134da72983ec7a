/* The writes that a save will make to one file, collected before any is made. */
#ifndef FORMATS_NEXUS_PATCH_H
#define FORMATS_NEXUS_PATCH_H

#include "formats/nexus/store.h"

/* Precedes the bytes of each write, here and in the journal. One of no bytes is a barrier. */
struct write {
    uint64_t offset;
    uint64_t size;
    uint64_t old_size;
};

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

#endif
