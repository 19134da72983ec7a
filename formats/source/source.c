/* What is the same for every kind of source. The rest is in single_file.c and directory.c. */
#include "formats/source/internal.h"

#include "formats/registry.h"
#include "formats/source/replace_file.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

static struct source *source_new(const char *path, struct error *err)
{
    struct stat status;
    bool exists = stat(path, &status) == 0;
    if (exists && !S_ISREG(status.st_mode) && !S_ISDIR(status.st_mode)) {
        format_refuse_type(status.st_mode, path, err);
        return NULL;
    }
    struct source *source = calloc(1, sizeof *source);
    if (!source) {
        error_memory(err);
        return NULL;
    }
    source->kind = exists && S_ISDIR(status.st_mode) ? &directory_kind : &single_file_kind;
    source->current = NO_FILE;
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
    locked_file_close(&source->current);
    release(source->container);
    if (source->kind->close)
        source->kind->close(source);
    location_close(&source->location);
    free(source);
}

static void tell_what_saving_does(const struct source *source, const struct notices *notices)
{
    const struct stat *status = &source->current.seen;
    const char *name = source->location.shown;
    if (spare_name_sweep(&source->location))
        notice(notices, "%s: removed the leftover of a save that was cut short", name);
    if (status->st_nlink > 1)
        notice(notices, "%s: it has other hard links; they keep the old content when it is saved",
               name);
    bool replaced = !source->directory.format || !source->directory.format->patch;
    if (replaced && geteuid() != 0 && source_permissions(source).owner != geteuid())
        notice(notices, "%s: it belongs to another user; saving will make it yours", name);
}

bool source_format_saves(const struct source *source, struct error *err)
{
    const struct format *format = source->container->format;
    const struct directory_format *directory = source->directory.format;
    return (directory ? directory->build || directory->patch : format->save != NULL) ||
           error_set(err, EROFS,
                     "%s: heliosfs reads %s but cannot save it; for a copy that you can edit, run "
                     "`heliosfs convert %s copy.graphml`",
                     source->location.shown, format->name, source->location.shown);
}

struct source *source_open(const char *path, enum source_access access,
                           const struct notices *notices, struct error *err)
{
    struct source *source = source_new(path, err);
    if (!source)
        return NULL;
    struct error obstacle;
    if (!(source->container = source->kind->open(source, access, notices, &obstacle, err))) {
        if (err->code == ENOMEM)
            error_prefix(err, "%s: ", path);
        source_close(source);
        return NULL;
    }
    bool to_write =
        source->writable || (access != SOURCE_READ && source->container->format->import);
    bool unsaved = to_write && !source_format_saves(source, &obstacle);
    if (source->writable ? unsaved : access == SOURCE_WRITE) {
        source_close(source); /* to give up the lock */
        *err = obstacle;
        if (access == SOURCE_WRITE || !(source = source_open(path, SOURCE_READ, NULL, err)))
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
    if (source->kind->open_unread(source, err))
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
    return source->kind->permissions(source);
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
    return source->current.file;
}

bool source_exists(const struct source *source)
{
    return source->current.file || source->directory.held >= 0;
}

bool source_changed(struct source *source)
{
    return source->restored || source->kind->changed(source);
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
    return adopt(source, source->kind->reload(source, notices, err));
}

bool source_save(struct source *source, const struct container *basis, const struct graph *graph,
                 struct error *err)
{
    if (source->restored)
        return locked_file_refuse_stale(&source->location, err);
    return source_format_saves(source, err) &&
           adopt(source, source->kind->save(source, basis, graph, err));
}

struct container *source_preview(struct source *source, const struct container *basis,
                                 const struct graph *graph, struct error *err)
{
    return source_format_saves(source, err) ? source->kind->preview(source, basis, graph, err)
                                            : NULL;
}

bool source_keep(struct source *source, int directory, const char *name, struct error *err)
{
    struct location copy = {.directory = directory};
    (void)snprintf(copy.name, sizeof copy.name, "%s", name);
    (void)snprintf(copy.shown, sizeof copy.shown, "the kept copy of %s", source->location.name);
    return source->kind->keep(source, &copy, err);
}

void source_links_changed(struct source *source)
{
    locked_file_accept_ctime(&source->current, &source->location);
}

/* A source that is gone comes back as the kind that its kept copy is. */
static bool restore_as(struct source *source, const struct source_kind *kind,
                       const struct file *kept, struct error *err)
{
    if (kind != source->kind && source_exists(source))
        return error_set(err, EEXIST,
                         "%s: of it and its kept copy, only one is a directory; move it away first",
                         source->location.shown);
    if (!kind->restore(source, kept, err))
        return false;
    source->kind = kind;
    source->restored = true;
    return true;
}

bool source_restore(struct source *source, const struct file *file, struct error *err)
{
    return restore_as(source, &single_file_kind, file, err);
}

bool source_restore_directory(struct source *source, int directory, struct error *err)
{
    return restore_as(source, &directory_kind, &(struct file){.descriptor = directory}, err);
}
