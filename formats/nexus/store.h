/*
 * A store is one version of a Nexus data file. Saves patch the file in place, so the bytes that
 * they overwrite are first kept in memory, and each older version goes on reading the same.
 */
#ifndef FORMATS_NEXUS_STORE_H
#define FORMATS_NEXUS_STORE_H

#include "formats/io/folder.h"

/* Shared, and readable on any thread. */
struct store;

struct store *store_open(const struct folder *folder, const char *path, struct error *err);
const char *store_path(const struct store *store); /* inside the folder */
const char *store_name(const struct store *store); /* for messages */
uint64_t store_size(const struct store *store);
uint64_t store_file_size(const struct store *store); /* now, with its tail of zeros */
struct timespec store_modified(const struct store *store);
/* Past its size a store reads as zeros. ESTALE if another program changed the file. */
MUST_CHECK bool store_read(const struct store *store, uint64_t offset, void *out, size_t size,
                           struct error *err);
/* Before it is shared: cuts the size back to just after the last byte that is not zero. */
MUST_CHECK bool store_trim(struct store *store, struct error *err);

/*
 * The engine writes through a memory map, so only checksums show that it has. Reads between the
 * first two calls supply those at no cost in I/O; the second reads whatever they left out.
 */
MUST_CHECK bool store_start_sums(struct store *store, struct error *err);
MUST_CHECK bool store_complete_sums(const struct store *store, struct error *err);
/* Whether it has them and still matches. After a mismatch no version of it can be read. */
bool store_same_bytes(const struct store *store);

/* The rest is for journal.c. */

/* A version of `size` bytes that shows whatever is on disk, until store_settle. */
struct store *store_successor(const struct store *store, uint64_t size, struct error *err);
void store_settle(struct store *store);
/* Before it is shared: changes what this version reads as, and not the file. */
MUST_CHECK bool store_overlay(struct store *store, uint64_t offset, struct span bytes,
                              struct error *err);
/*
 * Keeps a range in memory for every settled version; ESTALE if it no longer matches its checksums.
 * Call it before writing there, and store_complete_sums afterwards.
 */
MUST_CHECK bool store_preserve(const struct store *store, uint64_t offset, uint64_t size,
                               struct error *err);
/* The file may be written between these two, while readers wait. The first returns -1 or a fd. */
int store_begin_writing(const struct store *store, const struct folder *folder, struct error *err);
void store_end_writing(const struct store *store, int descriptor);

static inline bool bytes_are_zero(const void *data, size_t size)
{
    const char *bytes = data;
    return size == 0 || (bytes[0] == 0 && memcmp(bytes, bytes + 1, size - 1) == 0);
}

#endif
