#include "formats/source/locked_file.h"

#include "formats/registry.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

/* O_NONBLOCK, because opening a FIFO would wait for a writer. */
#define OPEN_FLAGS (O_CLOEXEC | O_NOCTTY | O_NONBLOCK)

bool version_open(struct version *version, const struct location *location, struct error *err)
{
    *version = NO_VERSION;
    int descriptor =
        openat(location->directory, location->name, O_RDONLY | O_NOFOLLOW | OPEN_FLAGS);
    if (descriptor < 0)
        return errno == ELOOP ? format_refuse_type(S_IFLNK, location->shown, err)
                              : error_errno(err, "%s", location->shown);
    version->file = file_adopt(descriptor, location->shown, err);
    if (!version->file)
        return false;
    if (fstat(descriptor, &version->seen) != 0)
        error_errno(err, "%s", location->shown);
    else if (!S_ISREG(version->seen.st_mode))
        format_refuse_type(version->seen.st_mode, location->shown, err);
    else
        return true;
    version_close(version);
    return false;
}

static void drop_lock(struct version *version)
{
    if (version->lock >= 0)
        close(version->lock);
    version->lock = -1;
}

/* Returns 0 or an errno. */
static int lock_through(struct version *version, int directory, const char *name, int access)
{
    drop_lock(version);
    version->lock = openat(directory, name, access | OPEN_FLAGS);
    if (version->lock < 0 || flock(version->lock, LOCK_EX | LOCK_NB) != 0)
        return errno;
    return 0;
}

static bool lock_outcome(int failure, const char *name, struct error *err)
{
    /* Some cluster filesystems have no locks. The check before each rename still protects them. */
    if (failure == 0 || failure == ENOLCK || failure == ENOSYS || failure == ENOTSUP)
        return true;
    if (failure == EWOULDBLOCK)
        return error_set(err, EBUSY,
                         "%s: another writer has it open; unmount that one, or mount this with -r",
                         name);
    errno = failure;
    return error_errno(err, "%s: cannot lock it", name);
}

bool version_lock(struct version *version, int directory, const char *name, struct error *err)
{
    int failure = lock_through(version, directory, name, O_RDONLY);
    if (failure == EBADF) /* NFS locks only what is open for writing */
        failure = lock_through(version, directory, name, O_RDWR);
    if (lock_outcome(failure, version->file->name, err))
        return true;
    drop_lock(version);
    return false;
}

bool descriptor_lock(int descriptor, const char *name, struct error *err)
{
    return flock(descriptor, LOCK_EX | LOCK_NB) == 0 || lock_outcome(errno, name, err);
}

void version_close(struct version *version)
{
    drop_lock(version);
    release(version->file);
    *version = NO_VERSION;
}

void version_succeed(struct version *version, struct version *next)
{
    if (version->lock >= 0)
        (void)flock(version->lock, LOCK_UN);
    version_close(version);
    *version = *next;
    *next = NO_VERSION;
}

bool version_is(const struct version *version, const struct stat *status)
{
    const struct file *file = version->file;
    return file && !file->overwritten && same_inode(status, &version->seen) &&
           (uint64_t)status->st_size == file->size && time_equal(status->st_mtim, file->modified);
}

bool version_refuse_stale(const struct location *location, struct error *err)
{
    return error_set(err, ESTALE,
                     "%s: another program changed it, so nothing was saved; redo the edit",
                     location->shown);
}

/* A program can put the mtime back after writing, but not the ctime. */
static bool ctime_unexplained(const struct stat *before, const struct stat *now)
{
    return !time_equal(before->st_ctim, now->st_ctim) && before->st_mode == now->st_mode &&
           before->st_uid == now->st_uid && before->st_gid == now->st_gid &&
           before->st_nlink == now->st_nlink;
}

bool version_current(struct version *version, const struct location *location, struct error *err)
{
    struct stat status;
    if (fstatat(location->directory, location->name, &status, AT_SYMLINK_NOFOLLOW) != 0) {
        if (errno != ENOENT)
            return error_errno(err, "%s", location->shown);
        return error_set(err, ESTALE, "%s: another program moved or removed it; put it back",
                         location->shown);
    }
    if (!version_is(version, &status))
        return version_refuse_stale(location, err);
    if (ctime_unexplained(&version->seen, &status)) {
        version->file->overwritten = true;
        return version_refuse_stale(location, err);
    }
    version->seen = status;
    return true;
}

void version_touched(struct version *version, const struct location *location)
{
    /* No named file has this count, so the next ctime that we see is taken as explained. */
    version->seen.st_nlink = 0;
    struct stat status;
    if (fstatat(location->directory, location->name, &status, AT_SYMLINK_NOFOLLOW) == 0 &&
        version_is(version, &status))
        version->seen = status;
}
