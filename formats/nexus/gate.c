/* Whoever has an LMDB environment open holds a shared lock on the first byte of its lock file. */
#include "formats/nexus/gate.h"

#include "model/base/hash.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

#define FIRST_BYTE ((struct flock){.l_type = F_WRLCK, .l_len = 1})
#define OPEN_FLAGS (O_CLOEXEC | O_NONBLOCK | O_NOFOLLOW)

static bool refuse_running(const struct folder *folder, struct error *err)
{
    return error_set(err, EROFS, "%s: the Nexus engine is running on it; stop the engine to edit",
                     folder->name);
}

static bool engine_holds(int descriptor)
{
    struct flock lock = FIRST_BYTE;
    /* Our own locks report no pid. Two heliosfs writers are kept apart by the source's lock. */
    return fcntl(descriptor, F_OFD_GETLK, &lock) == 0 && lock.l_type != F_UNLCK &&
           (lock.l_type == F_RDLCK || lock.l_pid != -1);
}

static bool engine_runs(const struct folder *folder, const char *lock_path)
{
    int descriptor = openat(folder->descriptor, lock_path, O_RDONLY | OPEN_FLAGS);
    if (descriptor < 0)
        return false;
    bool runs = engine_holds(descriptor);
    close(descriptor);
    return runs;
}

/* 0 if the file is too short for one. */
static uint32_t magic_of(int descriptor)
{
    uint32_t magic = 0;
    return pread(descriptor, &magic, sizeof magic, 0) < 0 ? UINT32_MAX : magic;
}

/* The lock file's time changes at each start of the server, which maps and writes it anew. */
uint64_t gate_idle_stamp(const struct folder *folder, const char *catalog_path,
                         const char *lock_path)
{
    int descriptor = openat(folder->descriptor, lock_path, O_RDONLY | OPEN_FLAGS);
    if (descriptor < 0)
        return errno == ENOENT && folder_has(folder->descriptor, catalog_path);
    struct stat status;
    uint64_t stamp = 0;
    if (fstat(descriptor, &status) == 0) {
        const uint64_t facts[] = {status.st_ino, (uint64_t)status.st_ctim.tv_sec,
                                  (uint64_t)status.st_ctim.tv_nsec, magic_of(descriptor)};
        if (!engine_holds(descriptor))
            stamp = hash_span((struct span){(const char *)facts, sizeof facts}, 0) | 1;
    }
    close(descriptor);
    return stamp;
}

bool gate_may_write(const struct folder *folder, const char *lock_path, const char *const *paths,
                    struct error *err)
{
    if (engine_runs(folder, lock_path))
        return refuse_running(folder, err);
    return folder_members_writable(folder, paths, err);
}

/* The engine must be able to open a lock file that we made, whoever we are. */
static int open_lock_file(const struct folder *folder, const char *lock_path)
{
    int descriptor = openat(folder->descriptor, lock_path, O_RDWR | OPEN_FLAGS);
    if (descriptor >= 0 || errno != ENOENT)
        return descriptor;
    descriptor = openat(folder->descriptor, lock_path, O_RDWR | O_CREAT | OPEN_FLAGS, 0600);
    struct stat like;
    if (descriptor >= 0 && fstatat(folder->descriptor, "nodes.store", &like, 0) == 0) {
        (void)!fchown(descriptor, like.st_uid, like.st_gid);
        (void)fchmod(descriptor, like.st_mode & DEFFILEMODE);
    }
    return descriptor;
}

/*
 * A server that starts during our save would wait for the lock, and then trust what it had already
 * read of the stores. Clearing the magic number makes it fail instead. Its next start rebuilds the
 * lock file.
 */
static bool void_lock_file(int descriptor, const char *name, struct error *err)
{
    static const char zeros[4];
    return magic_of(descriptor) == 0 ||
           descriptor_write(descriptor, 0, (struct span){zeros, sizeof zeros}, name, err);
}

bool gate_exclude(const struct folder *folder, const char *lock_path, int *hold, struct error *err)
{
    *hold = open_lock_file(folder, lock_path);
    if (*hold < 0)
        return errno == ENOENT || error_errno(err, "%s/%s", folder->name, lock_path);
    struct flock lock = FIRST_BYTE;
    if (fcntl(*hold, F_OFD_SETLK, &lock) == 0) {
        if (void_lock_file(*hold, folder->name, err))
            return true;
    } else if (errno == EAGAIN || errno == EACCES) {
        refuse_running(folder, err);
    } else {
        error_errno(err, "%s/%s: cannot lock it", folder->name, lock_path);
    }
    close(*hold);
    *hold = -1;
    return false;
}
