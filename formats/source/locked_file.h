/* The file that a location held at one time, with the writer's lock on it. */
#ifndef FORMATS_SOURCE_LOCKED_FILE_H
#define FORMATS_SOURCE_LOCKED_FILE_H

#include "formats/io/file.h"
#include "formats/io/location.h"

#include <sys/stat.h>

struct version {
    struct file *file; /* NULL: the location held nothing */
    /* An flock on a descriptor of its own, so that readers who keep `file` do not keep the lock. */
    int lock;
    struct stat seen;
};

#define NO_VERSION ((struct version){.lock = -1})

/* For reading. Refuses what is no regular file; ENOENT when nothing is there. */
MUST_CHECK bool version_open(struct version *version, const struct location *location,
                             struct error *err);
/* Locks the file at `name`, relative to `directory`. EBUSY if another writer has it. */
MUST_CHECK bool version_lock(struct version *version, int directory, const char *name,
                             struct error *err);
/* The same lock, on a directory that is open. */
MUST_CHECK bool descriptor_lock(int descriptor, const char *name, struct error *err);
/* Leaves the lock to a forked process, if one shares it. */
void version_close(struct version *version);
/* Ends `version` and its lock for every process, and moves `next` into it. */
void version_succeed(struct version *version, struct version *next);

/* Whether `status` is of this very file, with the size and mtime it had. */
bool version_is(const struct version *version, const struct stat *status);
/* Whether the location still holds it, unchanged. ESTALE if not. */
MUST_CHECK bool version_current(struct version *version, const struct location *location,
                                struct error *err);
/* To be called when we ourselves have moved its ctime, by renaming or linking it. */
void version_touched(struct version *version, const struct location *location);
bool version_refuse_stale(const struct location *location, struct error *err); /* returns false */

#endif
