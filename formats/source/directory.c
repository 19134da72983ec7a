/* The kind of source that is a directory: watching, locking, saving and restoring it. */
#include "formats/registry.h"
#include "formats/source/internal.h"
#include "formats/source/replace_directory.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

/* Every access checks for changes, so a slow check is followed by a pause this many times as long.
 */
#define PAUSE_FACTOR 20

static int content_of(const struct directory_source *dir)
{
    return dir->pending >= 0 ? dir->pending : dir->held;
}

static struct folder folder_of(const struct directory_source *dir, bool writable)
{
    return (struct folder){.descriptor = content_of(dir),
                           .name = dir->location->shown,
                           .writable = writable,
                           .notices = &dir->notices};
}

static bool is_in_location(const struct location *location, int directory)
{
    struct stat named;
    struct stat held;
    return fstatat(location->directory, location->name, &named, AT_SYMLINK_NOFOLLOW) == 0 &&
           fstat(directory, &held) == 0 && same_inode(&named, &held);
}

static uint64_t stamp_now(const struct directory_source *dir)
{
    return folder_stamp(content_of(dir), dir->format->watched);
}

static uint64_t idle_stamp_now(const struct directory_source *dir)
{
    struct folder folder = folder_of(dir, false);
    return dir->format->idle_stamp ? dir->format->idle_stamp(&folder) : 1;
}

static bool watched_are(const struct directory_source *dir, uint64_t stamp)
{
    int pending = folder_pending(dir->held);
    close_if_open(pending);
    return (pending >= 0) == (dir->pending >= 0) && stamp_now(dir) == stamp;
}

static bool watched_unchanged(const struct directory_source *dir)
{
    return is_in_location(dir->location, dir->held) && watched_are(dir, dir->stamp);
}

static bool trees_unchanged(struct directory_source *dir)
{
    double start = seconds_now();
    bool same = folder_stamp_trees(content_of(dir), dir->format->watched_trees) == dir->tree_stamp;
    dir->next_walk = same ? start + (seconds_now() - start) * PAUSE_FACTOR : 0;
    return same;
}

/* Reads the files only if the format's own program has run since they were read, or runs now. */
static bool bytes_unchanged(struct directory_source *dir, const struct container *current,
                            bool may_pause)
{
    uint64_t idle_stamp = idle_stamp_now(dir);
    double start = seconds_now();
    if (idle_stamp == dir->idle_stamp &&
        (idle_stamp != 0 || (may_pause && start < dir->next_reading)))
        return true;
    if (!dir->format->same_bytes(current)) {
        dir->stamp = 0;
        return false;
    }
    dir->idle_stamp = idle_stamp;
    dir->next_reading = start + (seconds_now() - start) * PAUSE_FACTOR;
    return true;
}

static bool changed(struct source *source)
{
    struct directory_source *dir = &source->directory;
    return !watched_unchanged(dir) || !bytes_unchanged(dir, source->container, true) ||
           (seconds_now() >= dir->next_walk && !trees_unchanged(dir));
}

static bool directory_unchanged(struct directory_source *dir, const struct container *current,
                                struct error *err)
{
    return (watched_unchanged(dir) && bytes_unchanged(dir, current, false) &&
            trees_unchanged(dir)) ||
           locked_file_refuse_stale(dir->location, err);
}

/* Locking, reading and saving */

static bool exclude_others(const struct directory_source *dir, int *hold, struct error *err)
{
    struct folder folder = folder_of(dir, true);
    folder.descriptor = dir->held;
    *hold = -1;
    return !dir->format || !dir->format->exclude || dir->format->exclude(&folder, hold, err);
}

/* A writer finishes a save in place that was cut short. A reader only finds it. */
static bool settle_pending(struct directory_source *dir, bool writer, struct error *err)
{
    struct in_place target = {dir->held, dir->location->shown, dir->format->owned};
    if (dir->pending >= 0 && !in_place_undisturbed(&target, dir->pending, err))
        return false;
    if (!writer)
        return true;
    if (dir->pending < 0) {
        in_place_sweep(dir->held);
        return true;
    }
    int hold;
    bool ok = exclude_others(dir, &hold, err) && in_place_finish(&target, err);
    close_if_open(hold);
    if (ok) {
        close(dir->pending);
        dir->pending = -1;
        notice(&dir->notices, "%s: finished a save that was cut short", target.name);
    }
    return ok;
}

/* Holds the directory that is in the location now. EBUSY if `lock` and another writer has it. */
static bool directory_hold(struct directory_source *dir, bool lock, struct error *err)
{
    const struct location *location = dir->location;
    if (dir->held < 0 || !is_in_location(location, dir->held)) {
        int next = folder_descend(location->directory, location->name);
        if (next < 0)
            return error_errno(err, "%s", location->shown);
        /* The check comes second: the last writer may have exchanged it before letting go. */
        if (lock &&
            (!lock_directory(next, location->shown, err) ||
             (!is_in_location(location, next) && !locked_file_refuse_stale(location, err)))) {
            close(next);
            return false;
        }
        close_if_open(dir->held);
        dir->held = next;
        dir->stamp = 0;
    }
    close_if_open(dir->pending);
    dir->pending = folder_pending(dir->held);
    const struct format *format = format_of_directory(dir->held, location->shown, err);
    if (format)
        dir->format = format->directory;
    return format && settle_pending(dir, lock, err);
}

static void close_directory(struct source *source)
{
    const struct directory_source *dir = &source->directory;
    if (dir->saved_in_place)
        in_place_sweep(dir->held);
    close_if_open(dir->pending);
    close_if_open(dir->held);
}

/* Looks only at the directory itself, whatever it holds. */
static bool directory_is_writable(const struct directory_source *dir, struct error *err)
{
    const struct location *location = dir->location;
    struct stat status;
    if (fstat(dir->held, &status) != 0 ||
        faccessat(dir->held, ".", R_OK | W_OK | X_OK, AT_EACCESS) != 0)
        return error_errno(err, "%s: cannot write in it", location->shown);
    /* The kernel would let root through, but whoever removed these bits meant it. */
    return status.st_mode & (S_IWUSR | S_IWGRP | S_IWOTH) ||
           error_set(err, EACCES, "%s: it has no write permission; `chmod -R u+w` allows edits",
                     location->shown);
}

static bool directory_may_write(const struct directory_source *dir, struct error *err)
{
    const struct location *location = dir->location;
    bool stays = dir->format->patch || folder_is_mount_point(location->directory, location->name);
    if (!directory_is_writable(dir, err) || (!stays && !location_replaceable(location, err)))
        return false;
    struct folder folder = folder_of(dir, false);
    return dir->format->may_write ? dir->format->may_write(&folder, err)
                                  : folder_members_writable(&folder, dir->format->watched, err);
}

/* What a directory looked like when a reading of it began. */
struct stamps {
    uint64_t idle;
    uint64_t watched;
    uint64_t trees;
};

static struct container *read_once(const struct directory_source *dir, bool writable,
                                   const struct notices *notices, struct stamps *stamps,
                                   struct error *err)
{
    struct folder folder = folder_of(dir, writable);
    folder.notices = notices;
    stamps->idle = idle_stamp_now(dir);
    stamps->watched = stamp_now(dir);
    stamps->trees = folder_stamp_trees(folder.descriptor, dir->format->watched_trees);
    return dir->format->open(&folder, err);
}

static struct container *directory_read(struct directory_source *dir, bool writer,
                                        struct error *err)
{
    struct error ignored;
    bool writable = writer && directory_may_write(dir, &ignored);
    struct stamps stamps;
    struct container *container = read_once(dir, writable, &dir->notices, &stamps, err);
    /* It changed while we read it, by a recovery or by another program, so read it again. */
    if ((container || !writer) && !watched_are(dir, stamps.watched)) {
        const struct notices *notices = container ? NULL : &dir->notices;
        release(container);
        container = writer || directory_hold(dir, false, err)
                        ? read_once(dir, writable, notices, &stamps, err)
                        : NULL;
    }
    if (!container)
        return NULL;
    if (dir->pending >= 0)
        notice(&dir->notices,
               "%s: showing a save that is under way or was cut short as finished; if no writer is "
               "running, open it for writing before another program uses it",
               dir->location->shown);
    dir->stamp = stamps.watched;
    dir->tree_stamp = stamps.trees;
    dir->idle_stamp = stamps.idle;
    return container;
}

static bool hold_first(struct directory_source *dir, bool lock, struct error *err)
{
    for (int tries = 0; !directory_hold(dir, lock, err);)
        if (!lock_wait(&tries, err))
            return false;
    return true;
}

static struct container *open_directory(struct source *source, enum source_access access,
                                        const struct notices *notices, struct error *obstacle,
                                        struct error *err)
{
    struct directory_source *dir = &source->directory;
    if (notices)
        dir->notices = *notices;
    if (!hold_first(dir, false, err))
        return NULL;
    source->writable = access != SOURCE_READ && directory_may_write(dir, obstacle);
    if (access == SOURCE_WRITE && !source->writable) {
        *err = *obstacle;
        return NULL;
    }
    if (source->writable) { /* again, now with the lock */
        close(dir->held);
        dir->held = -1;
        if (!hold_first(dir, true, err))
            return NULL;
    }
    return directory_read(dir, source->writable, err);
}

/* It may be gone, or so damaged that no format knows it, but not in the middle of a save. */
static bool open_unread(struct source *source, struct error *err)
{
    struct directory_source *dir = &source->directory;
    return (hold_first(dir, true, err) ||
            (dir->pending < 0 && (err->code == ENOENT || dir->held >= 0))) &&
           (dir->held < 0 || directory_is_writable(dir, err));
}

static struct container *reload(struct source *source, const struct notices *notices,
                                struct error *err)
{
    (void)notices; /* those of the first open stay in use */
    return directory_hold(&source->directory, source->writable, err)
               ? directory_read(&source->directory, source->writable, err)
               : NULL;
}

static struct permissions permissions(const struct source *source)
{
    struct stat status = {0};
    struct stat top = {0};
    const char *const *path = source->directory.format->watched;
    bool known = fstat(source->directory.held, &top) == 0;
    while (known && *path && fstatat(source->directory.held, *path, &status, 0) != 0)
        path++;
    mode_t may_enter = (top.st_mode & (S_IXGRP | S_IXOTH)) << 2;
    return (struct permissions){status.st_uid, status.st_gid, status.st_mode & may_enter};
}

static struct container *save_by_replacing(struct directory_source *dir,
                                           const struct container *current,
                                           const struct container *basis, const struct graph *graph,
                                           struct error *err)
{
    struct directory_replacement job;
    struct container *saved = NULL;
    const char *const *owned = dir->format->owned;
    if (replace_directory_begin(&job, dir->location, dir->held, owned, err) &&
        folder_copy(dir->held, job.sibling,
                    (struct folder_copy){.link = true, .names = job.inside ? owned : NULL}, err)) {
        struct folder old = folder_of(dir, true);
        struct folder into = old;
        into.descriptor = job.sibling;
        into.twin_of = &old;
        into.model = dir->format->watched[0];
        saved = dir->format->build(current, basis, graph, &into, err);
    }
    /* Before the check, or another program's write to a hard-linked member could pass as ours. */
    uint64_t tree_stamp = saved ? folder_stamp_trees(job.sibling, dir->format->watched_trees) : 0;
    if (saved && !(directory_unchanged(dir, current, err) &&
                   replace_directory_commit(&job, &dir->held, err))) {
        release(saved);
        saved = NULL;
    }
    /* A save in place may have copied the files, where there are no hard links. */
    if (saved)
        dir->tree_stamp =
            job.inside ? folder_stamp_trees(dir->held, dir->format->watched_trees) : tree_stamp;
    dir->saved_in_place |= job.inside;
    replace_directory_end(&job);
    return saved;
}

static struct container *save(struct source *source, const struct container *basis,
                              const struct graph *graph, struct error *err)
{
    struct directory_source *dir = &source->directory;
    const struct container *current = source->container;
    basis = basis ? basis : current;
    int hold;
    if (!source_may_write(source, err) || !directory_may_write(dir, err) ||
        !exclude_others(dir, &hold, err))
        return NULL;
    struct container *saved = NULL;
    struct folder folder = folder_of(dir, true);
    if (directory_unchanged(dir, current, err)) {
        saved = dir->format->patch ? dir->format->patch(current, graph, &folder, err)
                                   : save_by_replacing(dir, current, basis, graph, err);
        /* A patch that was rolled back has moved the stamp too, and changed nothing. */
        if (saved || dir->format->patch)
            dir->stamp = saved || err->code != ESTALE ? stamp_now(dir) : 0;
    }
    close_if_open(hold);
    return saved;
}

static struct container *preview(struct source *source, const struct container *basis,
                                 const struct graph *graph, struct error *err)
{
    basis = basis ? basis : source->container;
    const struct directory_format *format = basis->format->directory;
    return format->preview ? format->preview(basis, graph, err) : retain(basis);
}

/* Never by hard links: the format's own programs write into their files, as a patch does. */
static bool keep(struct source *source, const struct location *copy, struct error *err)
{
    const struct directory_source *dir = &source->directory;
    int hold;
    if (!exclude_others(dir, &hold, err))
        return false;
    struct folder_copy how = {.names = dir->format ? dir->format->owned : NULL,
                              .follow = dir->format && dir->format->patch};
    struct directory_replacement job;
    int held = -1;
    bool ok = replace_directory_begin_new(&job, copy, S_IRWXU, err) &&
              folder_copy(dir->held, job.sibling, how, err) &&
              replace_directory_commit(&job, &held, err);
    replace_directory_end(&job);
    close_if_open(held);
    close_if_open(hold);
    return ok;
}

static bool restore(struct source *source, const struct file *copy, struct error *err)
{
    struct directory_source *dir = &source->directory;
    int kept = copy->descriptor;
    if (!source_may_write(source, err) ||
        (dir->held < 0 && !location_replaceable(dir->location, err)))
        return false;
    const struct format *format = format_of_directory(kept, "the kept copy", err);
    int hold;
    if (!format || !exclude_others(dir, &hold, err))
        return false;
    struct folder_copy others = {.link = true, .names = format->directory->owned, .except = true};
    struct directory_replacement job;
    bool ok = replace_directory_begin(&job, dir->location, dir->held, others.names, err) &&
              folder_copy(kept, job.sibling, (struct folder_copy){.names = others.names}, err) &&
              (dir->held < 0 || job.inside || folder_copy(dir->held, job.sibling, others, err)) &&
              replace_directory_commit(&job, &dir->held, err);
    dir->saved_in_place |= job.inside;
    replace_directory_end(&job);
    close_if_open(hold);
    return ok;
}

const struct source_kind directory_kind = {
    .open = open_directory,
    .open_unread = open_unread,
    .close = close_directory,
    .permissions = permissions,
    .changed = changed,
    .reload = reload,
    .save = save,
    .preview = preview,
    .keep = keep,
    .restore = restore,
};
