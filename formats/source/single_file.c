/* The kind of source that is one file. Each save replaces it whole: see replace_file.c. */
#include "formats/registry.h"
#include "formats/source/internal.h"
#include "formats/source/replace_file.h"
#include "model/base/held_notices.h"
#include "model/base/progress.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

/* Opens what the location holds now. A writer locks it, unless that is the file we have locked. */
static bool open_next(struct source *source, struct locked_file *next, struct error *err)
{
    const struct location *location = &source->location;
    if (!locked_file_open(next, location, err))
        return false;
    if (!source->writable ||
        (source->current.lock >= 0 && same_inode(&source->current.seen, &next->seen)))
        return true;
    /* The check comes second: the last writer may have replaced the file before letting go. */
    if (locked_file_lock(next, location->directory, location->name, err) &&
        locked_file_unchanged(next, location, err))
        return true;
    locked_file_close(next);
    return false;
}

static bool open_first(struct source *source, struct error *err)
{
    for (int tries = 0; !open_next(source, &source->current, err);)
        if (!lock_wait(&tries, err))
            return false;
    return true;
}

/* Such a file is never saved, so it needs no lock, which would keep out a second mount. */
static bool holds_import(const struct location *location)
{
    struct locked_file held = NO_FILE;
    struct error unused;
    bool imported = locked_file_open(&held, location, &unused) && format_is_imported(held.file);
    locked_file_close(&held);
    return imported;
}

static struct container *open_file(struct source *source, enum source_access access,
                                   const struct notices *notices, struct error *obstacle,
                                   struct error *err)
{
    bool to_write = access != SOURCE_READ && !holds_import(&source->location);
    source->writable = to_write && location_replaceable(&source->location, obstacle);
    if (access != SOURCE_READ && !to_write)
        locked_file_refuse_stale(&source->location, obstacle); /* should it be no import by now */
    if (access == SOURCE_WRITE && to_write && !source->writable)
        *err = *obstacle;
    else if (open_first(source, err))
        return format_open(source->current.file, notices, err);
    return NULL;
}

static bool open_unread(struct source *source, struct error *err)
{
    return location_replaceable(&source->location, err) &&
           (open_first(source, err) || err->code == ENOENT);
}

static struct permissions permissions(const struct source *source)
{
    struct stat status = {0};
    (void)fstat(source->current.file->descriptor, &status);
    return (struct permissions){status.st_uid, status.st_gid, status.st_mode & (S_IRGRP | S_IROTH)};
}

static bool changed(struct source *source)
{
    struct error unused;
    return !locked_file_unchanged(&source->current, &source->location, &unused);
}

/* What is left of a damaged graph can be a perfect edge list. */
static struct container *open_again(const struct source *source, struct file *file,
                                    const struct notices *notices, struct error *err)
{
    struct held_notices held = {0};
    struct container *container = format_open(file, held_notices_open(&held), err);
    const struct format *was = source->container ? source->container->format : NULL;
    if (container && was && container->format != was && container->format->import) {
        error_set(
            err, EIO,
            "%s: it was %s and now reads as %s, so it may be damaged; put it back, or if that "
            "is right, mount it again",
            file->name, was->name, container->format->name);
        release(container);
        container = NULL;
    }
    held_notices_release(&held, container ? notices : NULL);
    return container;
}

static struct container *parse_next(struct source *source, const struct locked_file *next,
                                    const struct notices *notices, struct error *err)
{
    if (locked_file_matches(next, &source->damaged) &&
        time_equal(next->seen.st_ctim, source->damaged.st_ctim)) {
        *err = source->damage;
        return NULL;
    }
    struct container *container = open_again(source, next->file, notices, err);
    if (!container && err->code == EIO) {
        source->damaged = next->seen;
        source->damage = *err;
    }
    return container;
}

static struct container *reload(struct source *source, const struct notices *notices,
                                struct error *err)
{
    struct locked_file next = NO_FILE;
    struct container *container =
        open_next(source, &next, err) ? parse_next(source, &next, notices, err) : NULL;
    if (!container) {
        locked_file_close(&next);
        return NULL;
    }
    if (!next.locked) { /* changed in place: the lock we have is the one we need */
        next.lock = source->current.lock;
        next.locked = source->current.locked;
        source->current.lock = -1;
    }
    locked_file_replace(&source->current, &next);
    return container;
}

static bool may_replace(const struct source *source, struct error *err)
{
    return source_may_write(source, err) && location_replaceable(&source->location, err);
}

/* In the format and the codec of the basis. */
static struct container *save_to(struct output *output, const struct source *source,
                                 const struct container *basis, const struct graph *graph,
                                 struct error *err)
{
    const struct container *like = basis ? basis : source->container;
    output_pack_with(output, like->file->codec);
    return like->format->save(basis, graph, output, err);
}

static struct container *save(struct source *source, const struct container *basis,
                              const struct graph *graph, struct error *err)
{
    if (!locked_file_unchanged(&source->current, &source->location, err) ||
        !may_replace(source, err))
        return NULL;
    struct file_replacement replacement;
    struct container *saved = NULL;
    progress_begin("saving", source->current.file->size);
    if (replace_file_begin(&replacement, &source->location, source->current.file, err))
        saved = save_to(replacement.output, source, basis, graph, err);
    bool ok = saved && replace_file_commit(&replacement, REPLACE_UNCHANGED, &source->current, err);
    replace_file_end(&replacement);
    progress_end();
    release(ok ? NULL : saved);
    return ok ? saved : NULL;
}

/* An unnamed file, if possible beside the source, where there is room and reflinks work. */
static struct output *preview_output(const struct source *source, struct error *err)
{
    const struct location *location = &source->location;
    int descriptor =
        openat(location->directory, ".", O_TMPFILE | O_EXCL | O_RDWR | O_CLOEXEC, 0600);
    return descriptor < 0 ? output_in_memory(location->shown, err)
                          : output_new(descriptor, location->shown, err);
}

static struct container *preview(struct source *source, const struct container *basis,
                                 const struct graph *graph, struct error *err)
{
    struct output *output = preview_output(source, err);
    struct container *saved = output ? save_to(output, source, basis, graph, err) : NULL;
    output_free(output);
    return saved;
}

static struct container *open_checked(struct file *file, const struct format *format,
                                      struct error *err)
{
    struct container *container = format_open(file, NULL, err);
    if (container && container->format != format)
        error_set(err, EINVAL, "this would turn %s into %s; an edit never changes the format",
                  format->name, container->format->name);
    else if (container && container_check(container, NULL, err))
        return container;
    if (err->code == EIO)
        err->code = EINVAL;
    release(container);
    return NULL;
}

struct container *source_preview_chunk(struct source *source, const struct container *basis,
                                       size_t index, struct span content, struct error *err)
{
    struct output *output = preview_output(source, err);
    if (output)
        output_pack_with(output, basis->file->codec);
    struct file *file =
        output ? basis->format->replace_chunk(basis, index, content, output, err) : NULL;
    output_free(output);
    struct container *checked = file ? open_checked(file, basis->format, err) : NULL;
    release(file);
    return checked;
}

static bool copy_to(const struct location *location, const struct file *file,
                    enum replacement_target target, struct locked_file *current, struct error *err)
{
    struct file_replacement replacement;
    bool ok = replace_file_begin(&replacement, location, current->file ? current->file : file, err);
    if (ok) {
        output_copy(replacement.output, file, 0, file->size);
        ok = replace_file_commit(&replacement, target, current, err);
    }
    replace_file_end(&replacement);
    return ok;
}

/* Not if it has another hard link: a write through that one would change our copy. */
static bool keep_by_link(struct source *source, const struct location *copy)
{
    int descriptor = source->current.file->descriptor;
    struct stat status;
    if (source->restored || changed(source) || fstat(descriptor, &status) != 0 ||
        status.st_nlink != 1 ||
        linkat(AT_FDCWD, descriptor_path(descriptor).text, copy->directory, copy->name,
               AT_SYMLINK_FOLLOW) != 0)
        return false;
    locked_file_accept_ctime(&source->current, &source->location);
    return true;
}

static bool keep(struct source *source, const struct location *copy, struct error *err)
{
    const struct file *file = source->current.file;
    if (!file_unchanged(file, err))
        return false;
    if (keep_by_link(source, copy))
        return (fsync(file->descriptor) == 0 && directory_sync(copy->directory)) ||
               error_errno(err, "%s: cannot sync it", copy->shown);
    struct locked_file made = NO_FILE;
    bool ok = copy_to(copy, file, REPLACE_NOTHING, &made, err);
    locked_file_close(&made);
    return ok;
}

static bool restore(struct source *source, const struct file *kept, struct error *err)
{
    return may_replace(source, err) &&
           copy_to(&source->location, kept, REPLACE_ANYTHING, &source->current, err);
}

const struct source_kind single_file_kind = {
    .open = open_file,
    .open_unread = open_unread,
    .permissions = permissions,
    .changed = changed,
    .reload = reload,
    .save = save,
    .preview = preview,
    .keep = keep,
    .restore = restore,
};
