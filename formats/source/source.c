/* Saving itself, with its invariants and states, is in replacement.c and exchange.c. */
#include "formats/source/internal.h"

#include "formats/registry.h"
#include "formats/source/replace_file.h"
#include "model/base/progress.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

/* A daemon outlives its mount by a moment, and a `put` is brief, so a busy lock gets a second. */
#define LOCK_TRIES 500
#define LOCK_PAUSE_NS 2000000

static struct source *source_new(const char *path, struct error *err)
{
    struct stat status;
    bool exists = stat(path, &status) == 0;
    if (exists && !S_ISREG(status.st_mode) && !S_ISDIR(status.st_mode)) {
        format_refuse_type(status.st_mode, path, err);
        return NULL;
    }
    struct source *source = calloc(1, sizeof *source);
    struct version *version = malloc(sizeof *version);
    if (!source || !version) {
        free(source);
        free(version);
        error_memory(err);
        return NULL;
    }
    *version = NO_VERSION;
    source->version = version;
    source->is_directory = exists && S_ISDIR(status.st_mode);
    source->directory =
        (struct directory_source){.location = &source->location, .held = -1, .pending = -1};
    if (location_open(&source->location, path, err))
        return source;
    source_close(source);
    return NULL;
}

void source_close(struct source *source)
{
    if (!source)
        return;
    version_close(source->version);
    release(source->container);
    directory_close(&source->directory);
    location_close(&source->location);
    free(source->version);
    free(source);
}

/* Opens what the location holds now, and has it locked if we write: by `next`, or already. */
static bool open_next(struct source *source, struct version *next, struct error *err)
{
    const struct location *location = &source->location;
    if (source->is_directory)
        return directory_hold(&source->directory, source->writable, err);
    if (!version_open(next, location, err))
        return false;
    if (!source->writable ||
        (source->version->lock >= 0 && same_inode(&source->version->seen, &next->seen)))
        return true;
    /* The check comes second: the last writer may have replaced the file before letting go. */
    if (version_lock(next, location->directory, location->name, err) &&
        version_current(next, location, err))
        return true;
    version_close(next);
    return false;
}

static bool open_first(struct source *source, struct error *err)
{
    for (int tries = 1; !open_next(source, source->version, err); tries++) {
        if ((err->code != EBUSY && err->code != ESTALE) || tries == LOCK_TRIES)
            return false;
        nanosleep(&(struct timespec){.tv_nsec = LOCK_PAUSE_NS}, NULL);
    }
    return true;
}

static void tell_what_saving_does(const struct source *source, const struct notices *notices)
{
    const struct stat *status = &source->version->seen;
    const char *name = source->location.shown;
    if (replacement_sweep(&source->location))
        notice(notices, "%s: removed the leftover of a save that was cut short", name);
    if (status->st_nlink > 1)
        notice(notices, "%s: it has other hard links; they keep the old content when it is saved",
               name);
    bool replaced = !source->is_directory || !source->directory.format->patch;
    if (replaced && geteuid() != 0 && source_permissions(source).owner != geteuid())
        notice(notices, "%s: it belongs to another user; saving will make it yours", name);
}

/* `obstacle` says why it is not writable, if it was to be. */
static bool open_file(struct source *source, enum source_access access,
                      const struct notices *notices, struct error *obstacle, struct error *err)
{
    source->writable = access != SOURCE_READ && location_replaceable(&source->location, obstacle);
    if (access == SOURCE_WRITE && !source->writable)
        *err = *obstacle;
    else if (open_first(source, err))
        source->container = format_open(source->version->file, notices, err);
    return source->container;
}

static bool open_directory(struct source *source, enum source_access access,
                           const struct notices *notices, struct error *obstacle, struct error *err)
{
    struct directory_source *directory = &source->directory;
    if (notices)
        directory->notices = *notices;
    if (!open_first(source, err))
        return false;
    source->writable = access != SOURCE_READ && directory_may_write(directory, obstacle);
    if (access == SOURCE_WRITE && !source->writable) {
        *err = *obstacle;
        return false;
    }
    if (source->writable) { /* again, now with the lock */
        close(directory->held);
        directory->held = -1;
        if (!open_first(source, err))
            return false;
    }
    source->container = directory_read(directory, source->writable, err);
    return source->container;
}

struct source *source_open(const char *path, enum source_access access,
                           const struct notices *notices, struct error *err)
{
    struct source *source = source_new(path, err);
    if (!source)
        return NULL;
    struct error obstacle;
    if (!(source->is_directory ? open_directory : open_file)(source, access, notices, &obstacle,
                                                             err)) {
        if (err->code == ENOMEM)
            error_prefix(err, "%s: ", path);
        source_close(source);
        return NULL;
    }
    if (source->writable)
        tell_what_saving_does(source, notices);
    else if (access != SOURCE_READ)
        notice(notices, "opened read-only: %s", obstacle.message);
    return source;
}

struct source *source_open_unread(const char *path, struct error *err)
{
    struct source *source = source_new(path, err);
    if (!source)
        return NULL;
    source->writable = true;
    const struct directory_source *directory = &source->directory;
    bool opened = (source->is_directory || location_replaceable(&source->location, err)) &&
                  (open_first(source, err) ||
                   (directory->pending < 0 && (err->code == ENOENT || directory->held >= 0)));
    if (opened && (directory->held < 0 || directory_is_writable(directory, err)))
        return source;
    source_close(source);
    return NULL;
}

const char *source_path(const struct source *source)
{
    return source->location.path;
}

bool source_writable(const struct source *source)
{
    return source->writable;
}

struct permissions source_permissions(const struct source *source)
{
    struct stat status = {0};
    struct stat top = {.st_mode = ACCESSPERMS};
    int held = source->directory.held;
    if (!source->is_directory)
        (void)fstat(source->version->file->descriptor, &status);
    else if (fstat(held, &top) == 0)
        (void)fstatat(held, source->directory.format->watched[0], &status, 0);
    mode_t may_enter = (top.st_mode & (S_IXGRP | S_IXOTH)) << 2;
    return (struct permissions){status.st_uid, status.st_gid, status.st_mode & may_enter};
}

bool source_statvfs(const struct source *source, struct statvfs *out)
{
    return fstatvfs(source->location.directory, out) == 0;
}

struct container *source_container(const struct source *source)
{
    return source->container;
}

const struct file *source_file(const struct source *source)
{
    return source->version->file;
}

bool source_exists(const struct source *source)
{
    return source->version->file || source->directory.held >= 0;
}

bool source_changed(struct source *source)
{
    struct error unused;
    if (source->is_directory)
        return source->restored || directory_changed(&source->directory, source->container);
    return source->restored || !version_current(source->version, &source->location, &unused);
}

static struct container *parse_next(struct source *source, const struct version *next,
                                    const struct notices *notices, struct error *err)
{
    if (version_is(next, &source->damaged) &&
        time_equal(next->seen.st_ctim, source->damaged.st_ctim)) {
        *err = source->damage;
        return NULL;
    }
    struct container *container = format_open(next->file, notices, err);
    if (!container && err->code == EIO) {
        source->damaged = next->seen;
        source->damage = *err;
    }
    return container;
}

/* Takes over `container`, which is NULL after a failure. */
static bool adopt(struct source *source, struct container *container)
{
    if (!container)
        return false;
    release(source->container);
    source->container = container;
    source->restored = false;
    return true;
}

bool source_reload(struct source *source, const struct notices *notices, struct error *err)
{
    struct version next = NO_VERSION;
    if (!open_next(source, &next, err))
        return false;
    if (source->is_directory)
        return adopt(source, directory_read(&source->directory, source->writable, err));
    struct container *container = parse_next(source, &next, notices, err);
    if (!container) {
        version_close(&next);
        return false;
    }
    if (next.lock < 0) { /* changed in place: the lock we have is the one we need */
        next.lock = source->version->lock;
        source->version->lock = -1;
    }
    version_succeed(source->version, &next);
    return adopt(source, container);
}

bool source_may_write(const struct source *source, struct error *err)
{
    if (!source->writable)
        return error_set(err, EROFS, "%s: it is open read-only; mount it for writing",
                         source->location.shown);
    return location_unmoved(&source->location, err) &&
           (source->is_directory || location_replaceable(&source->location, err));
}

bool source_save(struct source *source, const struct container *basis, const struct graph *graph,
                 struct error *err)
{
    if (source->restored)
        return version_refuse_stale(&source->location, err);
    if (source->is_directory)
        return source_may_write(source, err) &&
               adopt(source, directory_save(&source->directory, source->container,
                                            basis ? basis : source->container, graph, err));
    if (!version_current(source->version, &source->location, err) || !source_may_write(source, err))
        return false;
    const struct format *format = (basis ? basis : source->container)->format;
    struct replacement replacement;
    struct container *saved = NULL;
    progress_begin("saving", source->version->file->size);
    if (replacement_begin(&replacement, &source->location, source->version->file, err))
        saved = format->save(basis, graph, replacement.output, err);
    bool ok = saved && replacement_commit(&replacement, REPLACE_VERSION, source->version, err);
    replacement_end(&replacement);
    progress_end();
    release(ok ? source->container : saved);
    if (ok)
        source->container = saved;
    return ok;
}
