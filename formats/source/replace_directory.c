#include "formats/source/replace_directory.h"

#include "formats/io/folder.h"
#include "formats/source/replace_file.h"

#include <assert.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <sys/file.h>
#include <unistd.h>

bool replace_directory_begin_new(struct directory_replacement *job, const struct location *location,
                                 mode_t mode, struct error *err)
{
    *job = (struct directory_replacement){.location = location, .old.directory = -1, .sibling = -1};
    spare_name_of(location, job->spare);
    (void)spare_name_sweep(location);
    if (mkdirat(location->directory, job->spare, mode) != 0)
        return error_errno(err, "%s: cannot make %s beside it", location->shown, job->spare);
    job->sibling = folder_descend(location->directory, job->spare);
    if (job->sibling >= 0)
        return lock_directory(job->sibling, location->shown, err);
    error_errno(err, "%s: cannot open %s beside it", location->shown, job->spare);
    (void)unlinkat(location->directory, job->spare, AT_REMOVEDIR);
    return false;
}

bool replace_directory_begin(struct directory_replacement *job, const struct location *location,
                             int held, const char *const *owned, struct error *err)
{
    struct in_place old = {held, location->shown, owned};
    struct error obstacle;
    if (held >= 0 && (folder_is_mount_point(location->directory, location->name) ||
                      !location_replaceable(location, &obstacle))) {
        *job = (struct directory_replacement){.location = location, .old = old, .inside = true};
        return (job->sibling = in_place_begin(&old, err)) >= 0;
    }
    bool ok = replace_directory_begin_new(job, location, S_IRWXU, err);
    job->old = old;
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

static bool confirm(const struct directory_replacement *job, int held, struct error *err)
{
    const struct location *location = job->location;
    struct stat meant;
    struct stat displaced;
    if (held >= 0) {
        if (fstat(held, &meant) != 0 ||
            fstatat(location->directory, job->spare, &displaced, AT_SYMLINK_NOFOLLOW) != 0)
            return error_errno(err, "%s: cannot check what it replaces", location->shown);
        if (!same_inode(&meant, &displaced))
            return locked_file_refuse_stale(location, err);
    }
    return directory_sync(location->directory) ||
           error_errno(err, "%s: cannot sync its directory", location->shown);
}

bool replace_directory_commit(struct directory_replacement *job, int *held, struct error *err)
{
    const struct location *location = job->location;
    unsigned flags = *held >= 0 ? RENAME_EXCHANGE : RENAME_NOREPLACE;
    assert(job->sibling >= 0 && *held == job->old.directory); /* invariants 4 and 5 */
    if (!folder_sync(job->sibling, err))
        return error_prefix(err, "%s: ", location->shown);
    if (job->inside)
        return in_place_commit(&job->old, err);
    if (!rename_within(location, job->spare, location->name, flags)) {
        if (*held >= 0 && (errno == EINVAL || errno == EBUSY || errno == EXDEV))
            return (job->inside =
                        in_place_adopt(&job->old, location->directory, job->spare, err)) &&
                   in_place_commit(&job->old, err);
        return error_errno(err, "%s: cannot put the new directory in place", location->shown);
    }
    if (!confirm(job, *held, err)) {
        if (rename_within(location, location->name, job->spare, flags))
            return false;
        close(job->sibling); /* so that what was replaced stays */
        job->sibling = -1;
        err->took_effect = true;
        return error_prefix(err, "the new directory is in place, but a crash may lose it: ");
    }
    int replaced = *held;
    *held = job->sibling;
    job->sibling = replaced;
    return true;
}

void replace_directory_end(struct directory_replacement *job)
{
    if (job->inside)
        in_place_sweep(job->old.directory);
    if (job->sibling < 0)
        return;
    if (!job->inside)
        (void)folder_remove(job->location->directory, job->spare);
    close(job->sibling);
    job->sibling = -1;
}
