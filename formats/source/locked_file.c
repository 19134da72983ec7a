#include "formats/source/locked_file.h"

#include "formats/registry.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/file.h>

/* O_NONBLOCK, because opening a FIFO would wait for a writer. */
#define OPEN_FLAGS (O_CLOEXEC | O_NOCTTY | O_NONBLOCK)
/* A daemon outlives its mount by a moment, and a `put` is brief, so a busy lock gets a second. */
#define LOCK_TRIES 500
#define LOCK_PAUSE_NS 2000000

bool locked_file_open(struct locked_file *held, const struct location *location, struct error *err)
{
    *held = NO_FILE;
    int descriptor =
        openat(location->directory, location->name, O_RDONLY | O_NOFOLLOW | OPEN_FLAGS);
    if (descriptor < 0)
        return errno == ELOOP ? format_refuse_type(S_IFLNK, location->shown, err)
                              : error_errno(err, "%s", location->shown);
    held->file = file_adopt(descriptor, location->shown, err);
    if (!held->file)
        return false;
    if (fstat(descriptor, &held->seen) != 0)
        error_errno(err, "%s", location->shown);
    else if (!S_ISREG(held->seen.st_mode))
        format_refuse_type(held->seen.st_mode, location->shown, err);
    else
        return true;
    locked_file_close(held);
    return false;
}

static void drop_lock(struct locked_file *held)
{
    close_if_open(held->lock);
    held->lock = -1;
    held->locked = false;
}

/* Returns 0 or an errno. */
static int lock_through(struct locked_file *held, int directory, const char *name, int access)
{
    drop_lock(held);
    held->lock = openat(directory, name, access | OPEN_FLAGS);
    if (held->lock < 0 || flock(held->lock, LOCK_EX | LOCK_NB) != 0)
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

bool locked_file_lock(struct locked_file *held, int directory, const char *name, struct error *err)
{
    int failure = lock_through(held, directory, name, O_RDONLY);
    if (failure == EBADF) /* NFS locks only what is open for writing */
        failure = lock_through(held, directory, name, O_RDWR);
    held->locked = lock_outcome(failure, held->file->name, err);
    if (!held->locked)
        drop_lock(held);
    return held->locked;
}

bool lock_directory(int descriptor, const char *name, struct error *err)
{
    return flock(descriptor, LOCK_EX | LOCK_NB) == 0 || lock_outcome(errno, name, err);
}

bool lock_wait(int *tries, const struct error *err)
{
    if ((err->code != EBUSY && err->code != ESTALE) || ++*tries == LOCK_TRIES)
        return false;
    nanosleep(&(struct timespec){.tv_nsec = LOCK_PAUSE_NS}, NULL);
    return true;
}

void locked_file_close(struct locked_file *held)
{
    drop_lock(held);
    release(held->file);
    *held = NO_FILE;
}

void locked_file_replace(struct locked_file *held, struct locked_file *next)
{
    if (held->lock >= 0)
        (void)flock(held->lock, LOCK_UN);
    locked_file_close(held);
    *held = *next;
    *next = NO_FILE;
}

bool locked_file_matches(const struct locked_file *held, const struct stat *status)
{
    const struct file *file = held->file;
    return file && !file->overwritten && same_inode(status, &held->seen) &&
           (uint64_t)status->st_size == file->size && time_equal(status->st_mtim, file->modified);
}

bool locked_file_refuse_stale(const struct location *location, struct error *err)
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

bool locked_file_unchanged(struct locked_file *held, const struct location *location,
                           struct error *err)
{
    struct stat status;
    if (fstatat(location->directory, location->name, &status, AT_SYMLINK_NOFOLLOW) != 0) {
        if (errno != ENOENT)
            return error_errno(err, "%s", location->shown);
        return error_set(err, ESTALE, "%s: another program moved or removed it; put it back",
                         location->shown);
    }
    if (!locked_file_matches(held, &status))
        return locked_file_refuse_stale(location, err);
    if (ctime_unexplained(&held->seen, &status)) {
        held->file->overwritten = true;
        return locked_file_refuse_stale(location, err);
    }
    held->seen = status;
    return true;
}

void locked_file_accept_ctime(struct locked_file *held, const struct location *location)
{
    /* No named file has this count, so the next ctime that we see is taken as explained. */
    held->seen.st_nlink = 0;
    struct stat status;
    if (fstatat(location->directory, location->name, &status, AT_SYMLINK_NOFOLLOW) == 0 &&
        locked_file_matches(held, &status))
        held->seen = status;
}
