#include "formats/source/replace_directory.h"

#include "formats/io/folder.h"
#include "formats/source/replace_file.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <sys/file.h>
#include <unistd.h>

bool exchange_begin(struct exchange *exchange, const struct location *location, mode_t mode,
                    struct error *err)
{
    *exchange = (struct exchange){.location = location, .old.directory = -1, .sibling = -1};
    replacement_spare_name(location, exchange->spare);
    (void)replacement_sweep(location);
    if (mkdirat(location->directory, exchange->spare, mode) != 0)
        return error_errno(err, "%s: cannot make %s beside it", location->shown, exchange->spare);
    exchange->sibling = folder_descend(location->directory, exchange->spare);
    if (exchange->sibling >= 0)
        return descriptor_lock(exchange->sibling, location->shown, err);
    error_errno(err, "%s: cannot open %s beside it", location->shown, exchange->spare);
    (void)unlinkat(location->directory, exchange->spare, AT_REMOVEDIR);
    return false;
}

bool exchange_begin_over(struct exchange *exchange, const struct location *location, int held,
                         const char *const *owned, struct error *err)
{
    struct in_place old = {held, location->shown, owned};
    struct error obstacle;
    if (held >= 0 && (folder_is_mount_point(location->directory, location->name) ||
                      !location_replaceable(location, &obstacle))) {
        *exchange = (struct exchange){.location = location, .old = old, .inside = true};
        return (exchange->sibling = in_place_begin(&old, err)) >= 0;
    }
    bool ok = exchange_begin(exchange, location, S_IRWXU, err);
    exchange->old = old;
    return ok;
}

static bool rename_within(const struct location *location, const char *from, const char *to,
                          unsigned flags)
{
    if (renameat2(location->directory, from, location->directory, to, flags) == 0)
        return true;
    /* A plain rename replaces no directory that holds anything. */
    return errno == EINVAL && flags == RENAME_NOREPLACE &&
           renameat2(location->directory, from, location->directory, to, 0) == 0;
}

static bool confirm(const struct exchange *exchange, int held, struct error *err)
{
    const struct location *location = exchange->location;
    struct stat meant;
    struct stat displaced;
    if (held >= 0) {
        if (fstat(held, &meant) != 0 ||
            fstatat(location->directory, exchange->spare, &displaced, AT_SYMLINK_NOFOLLOW) != 0)
            return error_errno(err, "%s: cannot check what it replaces", location->shown);
        if (!same_inode(&meant, &displaced))
            return version_refuse_stale(location, err);
    }
    return directory_sync(location->directory) ||
           error_errno(err, "%s: cannot sync its directory", location->shown);
}

bool exchange_commit(struct exchange *exchange, int *held, struct error *err)
{
    const struct location *location = exchange->location;
    unsigned flags = *held >= 0 ? RENAME_EXCHANGE : RENAME_NOREPLACE;
    if (!folder_sync(exchange->sibling, err))
        return error_prefix(err, "%s: ", location->shown);
    if (exchange->inside)
        return in_place_commit(&exchange->old, err);
    if (!rename_within(location, exchange->spare, location->name, flags)) {
        if (*held >= 0 && (errno == EINVAL || errno == EBUSY || errno == EXDEV))
            return (exchange->inside = in_place_adopt(&exchange->old, location->directory,
                                                      exchange->spare, err)) &&
                   in_place_commit(&exchange->old, err);
        return error_errno(err, "%s: cannot put the new directory in place", location->shown);
    }
    if (!confirm(exchange, *held, err)) {
        if (rename_within(location, location->name, exchange->spare, flags))
            return false;
        close(exchange->sibling); /* so that what was replaced stays */
        exchange->sibling = -1;
        err->took_effect = true;
        return error_prefix(err, "the new directory is in place, but a crash may lose it: ");
    }
    int replaced = *held;
    *held = exchange->sibling;
    exchange->sibling = replaced;
    return true;
}

void exchange_end(struct exchange *exchange)
{
    if (exchange->inside)
        in_place_sweep(exchange->old.directory);
    if (exchange->sibling < 0)
        return;
    if (!exchange->inside)
        (void)folder_remove(exchange->location->directory, exchange->spare);
    close(exchange->sibling);
    exchange->sibling = -1;
}
