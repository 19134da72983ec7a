/*
 * Where a source lives: its directory, held open, and its name there. Going through the descriptor
 * keeps working when something is mounted over that directory.
 */
#ifndef FORMATS_IO_LOCATION_H
#define FORMATS_IO_LOCATION_H

#include "model/base/error.h"

#include <limits.h>
#include <sys/stat.h>
#include <unistd.h>

struct location {
    int directory;
    char name[NAME_MAX + 1];
    char path[PATH_MAX];  /* absolute, with no symlink in it */
    char shown[PATH_MAX]; /* as the user wrote it, for messages */
    uint64_t where;       /* a hash of the kernel's name for `directory` when it was opened, or 0 */
};

/* Like realpath, but the last part need not exist, nor what a symlink there points to. */
MUST_CHECK bool path_resolve(const char *path, char resolved[PATH_MAX], struct error *err);
/* A name that stands for a long text in a file name. Stored on disk, so it must never change. */
uint64_t path_hash(const char *text);

MUST_CHECK bool location_open(struct location *location, const char *path, struct error *err);
void location_close(struct location *location);
/* Fails with ESTALE if the directory, or one above it, was moved: `path` is then another file. */
MUST_CHECK bool location_unmoved(const struct location *location, struct error *err);
/* Whether a save could replace the file that is there; `err` says what stands in the way. */
MUST_CHECK bool location_replaceable(const struct location *location, struct error *err);

/* The name under which a file, even one with no name, can be opened again or linked. */
struct descriptor_path {
    char text[32];
};
struct descriptor_path descriptor_path(int descriptor);
/* Succeeds too on a filesystem that cannot sync directories. Sets errno. */
bool directory_sync(int directory);

static inline void close_if_open(int descriptor)
{
    if (descriptor >= 0)
        close(descriptor);
}

/* Noticing changes by other programs. */

static inline bool same_inode(const struct stat *a, const struct stat *b)
{
    return a->st_dev == b->st_dev && a->st_ino == b->st_ino;
}

#endif
