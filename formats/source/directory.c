#include "formats/source/directory.h"

#include "formats/registry.h"
#include "formats/source/locked_file.h"
#include "formats/source/replace_directory.h"
#include "model/base/clock.h"
#include "model/base/hash.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

#define WATCHED_DEPTH_MAX 8
/* Every access asks whether the source has changed, and a walk or a reading can take long. */
#define PAUSE_FACTOR 20

static int content_of(const struct directory_source *source)
{
    return source->pending >= 0 ? source->pending : source->held;
}

static struct folder folder_of(const struct directory_source *source, bool writable)
{
    return (struct folder){.descriptor = content_of(source),
                           .name = source->location->shown,
                           .writable = writable,
                           .notices = &source->notices};
}

static void close_if_open(int descriptor)
{
    if (descriptor >= 0)
        close(descriptor);
}

static bool is_in_location(const struct location *location, int directory)
{
    struct stat named;
    struct stat held;
    return fstatat(location->directory, location->name, &named, AT_SYMLINK_NOFOLLOW) == 0 &&
           fstat(directory, &held) == 0 && same_inode(&named, &held);
}

static uint64_t stamp_of(const struct stat *status, uint64_t seed)
{
    const uint64_t facts[] = {status->st_ino, (uint64_t)status->st_size,
                              (uint64_t)status->st_mtim.tv_sec, (uint64_t)status->st_mtim.tv_nsec};
    return hash_span((struct span){(const char *)facts, sizeof facts}, seed);
}

static uint64_t stamp_now(const struct directory_source *source)
{
    uint64_t stamp = 0;
    for (const char *const *path = source->format->watched; *path; path++) {
        struct stat status = {0};
        (void)fstatat(content_of(source), *path, &status, 0);
        stamp = stamp_of(&status, stamp);
    }
    return stamp;
}

static uint64_t idle_stamp_now(const struct directory_source *source)
{
    struct folder folder = folder_of(source, false);
    return source->format->idle_stamp ? source->format->idle_stamp(&folder) : 1;
}

struct tree_walk {
    uint64_t stamp; /* a sum, as entries come in no order */
    unsigned depth;
};

static bool stamp_entry(void *context, const struct folder_entry *entry, struct error *err)
{
    struct tree_walk *walk = context;
    if (!S_ISDIR(entry->status.st_mode)) {
        walk->stamp += stamp_of(&entry->status, hash_span(span_of(entry->name), 0));
    } else if (walk->depth < WATCHED_DEPTH_MAX) {
        walk->depth++;
        if (!folder_list(entry->directory, entry->name, stamp_entry, walk, err))
            walk->stamp++;
        walk->depth--;
    }
    return true;
}

static uint64_t stamp_trees(const struct directory_format *format, int directory)
{
    struct tree_walk walk = {0};
    struct error ignored;
    for (const char *const *path = format->watched_trees; path && *path; path++)
        if (!folder_list(directory, *path, stamp_entry, &walk, &ignored))
            walk.stamp++;
    return walk.stamp;
}

static bool exclude_others(const struct directory_source *source, int *hold, struct error *err)
{
    struct folder folder = folder_of(source, true);
    folder.descriptor = source->held;
    *hold = -1;
    return !source->format || !source->format->exclude ||
           source->format->exclude(&folder, hold, err);
}

/* A writer finishes a save in place that was cut short. A reader only finds it. */
static bool settle_pending(struct directory_source *source, bool writer, struct error *err)
{
    struct in_place target = {source->held, source->location->shown, source->format->owned};
    if (source->pending >= 0 && !in_place_undisturbed(&target, source->pending, err))
        return false;
    if (!writer)
        return true;
    if (source->pending < 0) {
        in_place_sweep(source->held);
        return true;
    }
    int hold;
    bool ok = exclude_others(source, &hold, err) && in_place_finish(&target, err);
    close_if_open(hold);
    if (ok) {
        close(source->pending);
        source->pending = -1;
        notice(&source->notices, "%s: finished a save that was cut short", target.name);
    }
    return ok;
}

bool directory_hold(struct directory_source *source, bool lock, struct error *err)
{
    const struct location *location = source->location;
    if (source->held < 0 || !is_in_location(location, source->held)) {
        int next = folder_descend(location->directory, location->name);
        if (next < 0)
            return error_errno(err, "%s", location->shown);
        /* The check comes second: the last writer may have exchanged it before letting go. */
        if (lock && (!descriptor_lock(next, location->shown, err) ||
                     (!is_in_location(location, next) && !version_refuse_stale(location, err)))) {
            close(next);
            return false;
        }
        close_if_open(source->held);
        source->held = next;
        source->stamp = 0;
    }
    close_if_open(source->pending);
    source->pending = folder_pending(source->held);
    const struct format *format = format_of_directory(source->held, location->shown, err);
    if (format)
        source->format = format->directory;
    return format && settle_pending(source, lock, err);
}

void directory_close(struct directory_source *source)
{
    if (source->saved_in_place)
        in_place_sweep(source->held);
    close_if_open(source->pending);
    close_if_open(source->held);
}

bool directory_is_writable(const struct directory_source *source, struct error *err)
{
    const struct location *location = source->location;
    struct stat status;
    if (fstat(source->held, &status) != 0 ||
        faccessat(source->held, ".", R_OK | W_OK | X_OK, AT_EACCESS) != 0)
        return error_errno(err, "%s: cannot write in it", location->shown);
    /* The kernel would let root through, but whoever removed these bits meant it. */
    return status.st_mode & (S_IWUSR | S_IWGRP | S_IWOTH) ||
           error_set(err, EACCES, "%s: it has no write permission; `chmod -R u+w` allows edits",
                     location->shown);
}

bool directory_may_write(const struct directory_source *source, struct error *err)
{
    const struct location *location = source->location;
    bool stays =
        source->format->patch || folder_is_mount_point(location->directory, location->name);
    if (!directory_is_writable(source, err) || (!stays && !location_replaceable(location, err)))
        return false;
    struct folder folder = folder_of(source, false);
    return source->format->may_write
               ? source->format->may_write(&folder, err)
               : folder_members_writable(&folder, source->format->watched, err);
}

/* What a directory looked like when a reading of it began. */
struct stamps {
    uint64_t idle;
    uint64_t watched;
    uint64_t trees;
};

static struct container *read_once(const struct directory_source *source, bool writable,
                                   const struct notices *notices, struct stamps *stamps,
                                   struct error *err)
{
    struct folder folder = folder_of(source, writable);
    folder.notices = notices;
    stamps->idle = idle_stamp_now(source);
    stamps->watched = stamp_now(source);
    stamps->trees = stamp_trees(source->format, folder.descriptor);
    return source->format->open(&folder, err);
}

static bool watched_are(const struct directory_source *source, uint64_t stamp)
{
    int pending = folder_pending(source->held);
    close_if_open(pending);
    return (pending >= 0) == (source->pending >= 0) && stamp_now(source) == stamp;
}

struct container *directory_read(struct directory_source *source, bool writer, struct error *err)
{
    struct error ignored;
    bool writable = writer && directory_may_write(source, &ignored);
    struct stamps stamps;
    struct container *container = read_once(source, writable, &source->notices, &stamps, err);
    /* A recovery moves the stamp, and so does another program: only reading again tells. */
    if ((container || !writer) && !watched_are(source, stamps.watched)) {
        const struct notices *notices = container ? NULL : &source->notices;
        release(container);
        container = writer || directory_hold(source, false, err)
                        ? read_once(source, writable, notices, &stamps, err)
                        : NULL;
    }
    if (!container)
        return NULL;
    if (source->pending >= 0)
        notice(&source->notices,
               "%s: showing a save that is under way or was cut short as finished; if no writer is "
               "running, open it for writing before another program uses it",
               source->location->shown);
    source->stamp = stamps.watched;
    source->tree_stamp = stamps.trees;
    source->idle_stamp = stamps.idle;
    return container;
}

static bool watched_unchanged(const struct directory_source *source)
{
    return is_in_location(source->location, source->held) && watched_are(source, source->stamp);
}

static bool trees_unchanged(struct directory_source *source)
{
    double start = seconds_now();
    bool same = stamp_trees(source->format, content_of(source)) == source->tree_stamp;
    source->next_walk = same ? start + (seconds_now() - start) * PAUSE_FACTOR : 0;
    return same;
}

/* Reads the files only if the format's own program has run since they were read, or runs now. */
static bool bytes_unchanged(struct directory_source *source, const struct container *current,
                            bool may_pause)
{
    uint64_t idle_stamp = idle_stamp_now(source);
    double start = seconds_now();
    if (idle_stamp == source->idle_stamp &&
        (idle_stamp != 0 || (may_pause && start < source->next_reading)))
        return true;
    if (!source->format->same_bytes(current)) {
        source->stamp = 0;
        return false;
    }
    source->idle_stamp = idle_stamp;
    source->next_reading = start + (seconds_now() - start) * PAUSE_FACTOR;
    return true;
}

bool directory_changed(struct directory_source *source, const struct container *current)
{
    return !watched_unchanged(source) || !bytes_unchanged(source, current, true) ||
           (seconds_now() >= source->next_walk && !trees_unchanged(source));
}

static bool directory_unchanged(struct directory_source *source, const struct container *current,
                                struct error *err)
{
    return (watched_unchanged(source) && bytes_unchanged(source, current, false) &&
            trees_unchanged(source)) ||
           version_refuse_stale(source->location, err);
}

static struct container *save_by_exchange(struct directory_source *source,
                                          const struct container *current,
                                          const struct container *basis, const struct graph *graph,
                                          struct error *err)
{
    struct exchange exchange;
    struct container *saved = NULL;
    const char *const *owned = source->format->owned;
    if (exchange_begin_over(&exchange, source->location, source->held, owned, err) &&
        folder_copy(source->held, exchange.sibling,
                    (struct folder_copy){.link = true, .names = exchange.inside ? owned : NULL},
                    err)) {
        struct folder old = folder_of(source, true);
        struct folder into = old;
        into.descriptor = exchange.sibling;
        into.twin_of = &old;
        into.model = source->format->watched[0];
        saved = source->format->build(current, basis, graph, &into, err);
    }
    /* Before the check, so that a write to a member which both share is never taken for ours. */
    uint64_t tree_stamp = saved ? stamp_trees(source->format, exchange.sibling) : 0;
    if (saved && !(directory_unchanged(source, current, err) &&
                   exchange_commit(&exchange, &source->held, err))) {
        release(saved);
        saved = NULL;
    }
    /* Where there are no hard links, what is in place are copies. */
    if (saved)
        source->tree_stamp =
            exchange.inside ? stamp_trees(source->format, source->held) : tree_stamp;
    source->saved_in_place |= exchange.inside;
    exchange_end(&exchange);
    return saved;
}

struct container *directory_save(struct directory_source *source, const struct container *current,
                                 const struct container *basis, const struct graph *graph,
                                 struct error *err)
{
    int hold;
    if (!directory_may_write(source, err) || !exclude_others(source, &hold, err))
        return NULL;
    struct container *saved = NULL;
    struct folder folder = folder_of(source, true);
    if (directory_unchanged(source, current, err)) {
        saved = source->format->patch ? source->format->patch(current, graph, &folder, err)
                                      : save_by_exchange(source, current, basis, graph, err);
        /* A patch that was rolled back has moved the stamp too, and changed nothing. */
        if (saved || source->format->patch)
            source->stamp = saved || err->code != ESTALE ? stamp_now(source) : 0;
    }
    close_if_open(hold);
    return saved;
}

/* Never by hard links: the format's own programs write into their files, as a patch does. */
bool directory_keep(const struct directory_source *source, const struct location *copy,
                    struct error *err)
{
    int hold;
    if (!exclude_others(source, &hold, err))
        return false;
    struct folder_copy how = {.names = source->format ? source->format->owned : NULL,
                              .follow = source->format && source->format->patch};
    struct exchange exchange;
    int held = -1;
    bool ok = exchange_begin(&exchange, copy, S_IRWXU, err) &&
              folder_copy(source->held, exchange.sibling, how, err) &&
              exchange_commit(&exchange, &held, err);
    exchange_end(&exchange);
    close_if_open(held);
    close_if_open(hold);
    return ok;
}

bool directory_restore(struct directory_source *source, int kept, struct error *err)
{
    const struct format *format = format_of_directory(kept, "the kept copy", err);
    int hold;
    if (!format || !exclude_others(source, &hold, err))
        return false;
    struct folder_copy others = {.link = true, .names = format->directory->owned, .except = true};
    struct exchange exchange;
    bool ok =
        exchange_begin_over(&exchange, source->location, source->held, others.names, err) &&
        folder_copy(kept, exchange.sibling, (struct folder_copy){.names = others.names}, err) &&
        (source->held < 0 || exchange.inside ||
         folder_copy(source->held, exchange.sibling, others, err)) &&
        exchange_commit(&exchange, &source->held, err);
    source->saved_in_place |= exchange.inside;
    exchange_end(&exchange);
    close_if_open(hold);
    return ok;
}
