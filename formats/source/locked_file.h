/*
 * The file that a source is at the moment, with the writer's lock on it, and the check that no
 * other program has changed it since.
 */
#ifndef FORMATS_SOURCE_LOCKED_FILE_H
#define FORMATS_SOURCE_LOCKED_FILE_H

#include "formats/io/file.h"
#include "formats/io/location.h"

#include <sys/stat.h>

struct locked_file {
    struct file *file; /* NULL: the location held nothing */
    /* An flock on a descriptor of its own, so that readers who keep `file` do not keep the lock. */
    int lock;
    bool locked;      /* also where the filesystem has no locks, and we go on without */
    struct stat seen; /* at the last check */
};

#define NO_FILE ((struct locked_file){.lock = -1})

/* For reading. Refuses what is no regular file; ENOENT when nothing is there. */
MUST_CHECK bool locked_file_open(struct locked_file *held, const struct location *location,
                                 struct error *err);
/* Locks the file at `name`, relative to `directory`. EBUSY if another writer has it. */
MUST_CHECK bool locked_file_lock(struct locked_file *held, int directory, const char *name,
                                 struct error *err);
/* The same lock, on a directory that is open. */
MUST_CHECK bool lock_directory(int descriptor, const char *name, struct error *err);
/* After a failure to lock: waits a moment and returns true, if it is worth another try. */
bool lock_wait(int *tries, const struct error *err);
/* Leaves the lock to a forked process, if one shares it. */
void locked_file_close(struct locked_file *held);
/* Closes `held`, unlocks it for every process, and moves `next` into it. */
void locked_file_replace(struct locked_file *held, struct locked_file *next);

/* Whether `status` is of this very file, with the size and mtime it had. */
bool locked_file_matches(const struct locked_file *held, const struct stat *status);
/* Whether the location still holds it, unchanged. ESTALE if not. */
MUST_CHECK bool locked_file_unchanged(struct locked_file *held, const struct location *location,
                                      struct error *err);
/* Call this after renaming or linking it, so that its new ctime is not taken for a change. */
void locked_file_accept_ctime(struct locked_file *held, const struct location *location);
/* Says that another program changed the source. Returns false. */
bool locked_file_refuse_stale(const struct location *location, struct error *err);

#endif
