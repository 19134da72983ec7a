#include "formats/directory_source.h"

#include "formats/exchange.h"
#include "formats/registry.h"
#include "formats/version.h"
#include "model/hash.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

static struct folder folder_of(const struct directory_source *source, bool writable)
{
    return (struct folder){.descriptor = source->held,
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

static uint64_t stamp_now(const struct directory_source *source)
{
    uint64_t stamp = 0;
    for (const char *const *path = source->format->watched; *path; path++) {
        struct stat status = {0};
        (void)fstatat(source->held, *path, &status, 0);
        const uint64_t facts[] = {status.st_ino, (uint64_t)status.st_size,
                                  (uint64_t)status.st_mtim.tv_sec,
                                  (uint64_t)status.st_mtim.tv_nsec};
        stamp = hash_span((struct span){(const char *)facts, sizeof facts}, stamp);
    }
    return stamp;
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
    const struct format *format = format_of_directory(source->held, location->shown, err);
    if (format)
        source->format = format->directory;
    return format;
}

bool directory_may_write(const struct directory_source *source, struct error *err)
{
    const struct location *location = source->location;
    struct stat status;
    if (fstat(source->held, &status) != 0 ||
        faccessat(source->held, ".", R_OK | W_OK | X_OK, AT_EACCESS) != 0)
        return error_errno(err, "%s: cannot write in it", location->shown);
    /* The kernel would let root through, but whoever removed these bits meant it. */
    if (!(status.st_mode & (S_IWUSR | S_IWGRP | S_IWOTH)))
        return error_set(err, EACCES, "%s: it has no write permission; `chmod -R u+w` allows edits",
                         location->shown);
    if (!source->format->patch && !location_replaceable(location, err))
        return false;
    struct folder folder = folder_of(source, false);
    return source->format->may_write
               ? source->format->may_write(&folder, err)
               : folder_members_writable(&folder, source->format->watched, err);
}

struct container *directory_read(struct directory_source *source, bool writable, struct error *err)
{
    struct error ignored;
    struct folder folder = folder_of(source, writable && directory_may_write(source, &ignored));
    uint64_t stamp = stamp_now(source);
    struct container *container = source->format->open(&folder, err);
    /* A recovery moves the stamp, and so does another program: only reading again tells. */
    if (container && folder.writable && stamp != stamp_now(source)) {
        release(container);
        folder.notices = NULL;
        stamp = stamp_now(source);
        container = source->format->open(&folder, err);
    }
    if (container)
        source->stamp = stamp;
    return container;
}

bool directory_unchanged(const struct directory_source *source, struct error *err)
{
    return (is_in_location(source->location, source->held) && stamp_now(source) == source->stamp) ||
           version_refuse_stale(source->location, err);
}

static bool exclude_others(const struct directory_source *source, int *hold, struct error *err)
{
    struct folder folder = folder_of(source, true);
    *hold = -1;
    return !source->format || !source->format->exclude ||
           source->format->exclude(&folder, hold, err);
}

static struct container *save_by_exchange(struct directory_source *source,
                                          const struct container *current,
                                          const struct container *basis, const struct graph *graph,
                                          struct error *err)
{
    struct exchange exchange;
    struct container *saved = NULL;
    if (exchange_begin(&exchange, source->location, S_IRWXU, err) &&
        folder_copy(source->held, exchange.sibling, (struct folder_copy){.link = true}, err)) {
        struct folder old = folder_of(source, true);
        struct folder into = old;
        into.descriptor = exchange.sibling;
        into.twin_of = &old;
        into.model = source->format->watched[0];
        saved = source->format->build(current, basis, graph, &into, err);
    }
    if (saved &&
        !(directory_unchanged(source, err) && exchange_commit(&exchange, &source->held, err))) {
        release(saved);
        saved = NULL;
    }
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
    if (directory_unchanged(source, err)) {
        saved = source->format->patch ? source->format->patch(current, graph, &folder, err)
                                      : save_by_exchange(source, current, basis, graph, err);
        /* A patch that was rolled back has moved the stamp too, and changed nothing. */
        if (saved || (source->format->patch && err->code != ESTALE))
            source->stamp = stamp_now(source);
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
        exchange_begin(&exchange, source->location, S_IRWXU, err) &&
        folder_copy(kept, exchange.sibling, (struct folder_copy){.names = others.names}, err) &&
        (source->held < 0 || folder_copy(source->held, exchange.sibling, others, err)) &&
        exchange_commit(&exchange, &source->held, err);
    exchange_end(&exchange);
    close_if_open(hold);
    return ok;
}
