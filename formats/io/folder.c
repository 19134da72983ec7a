#include "formats/io/folder.h"

#include "formats/io/location.h"
#include "formats/io/output.h"
#include "model/base/hash.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#define READ_FLAGS (O_RDONLY | O_CLOEXEC | O_NOCTTY | O_NONBLOCK)
#define NAMED(entry) QUOTE((entry)->name, strlen((entry)->name))

int folder_descend(int directory, const char *path)
{
    return openat(directory, path, O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
}

int folder_pending(int directory)
{
    int work = folder_descend(directory, WORK_FOLDER); /* in two steps, to follow no symlink */
    if (work < 0)
        return -1;
    int pending = folder_descend(work, PENDING_NAME);
    close(work);
    return pending;
}

bool folder_has(int directory, const char *path)
{
    struct stat status;
    return fstatat(directory, path, &status, 0) == 0;
}

static bool member_writable(const struct folder *folder, const char *path, struct error *err)
{
    struct stat status;
    if (fstatat(folder->descriptor, path, &status, 0) != 0 ||
        ((status.st_mode & (S_IWUSR | S_IWGRP | S_IWOTH)) &&
         faccessat(folder->descriptor, path, W_OK, AT_EACCESS) == 0))
        return true;
    return error_set(err, EACCES, "%s/%s: it has no write permission; `chmod -R u+w` allows edits",
                     folder->name, path);
}

bool folder_members_writable(const struct folder *folder, const char *const *paths,
                             struct error *err)
{
    for (; *paths; paths++)
        if (!member_writable(folder, *paths, err))
            return false;
    return true;
}

bool folder_may_change(const struct folder *folder, const char *path, struct error *err)
{
    char above[PATH_MAX];
    const char *slash = strrchr(path, '/');
    (void)snprintf(above, sizeof above, "%.*s", slash ? (int)(slash - path) : 1,
                   slash ? path : ".");
    return !folder->twin_of || (member_writable(folder->twin_of, above, err) &&
                                member_writable(folder->twin_of, path, err));
}

struct file *folder_open_file(const struct folder *folder, const char *path, struct error *err)
{
    char name[PATH_MAX];
    (void)snprintf(name, sizeof name, "%s/%s", folder->name, path);
    int descriptor = openat(folder->descriptor, path, READ_FLAGS);
    struct stat status;
    if (descriptor < 0 || fstat(descriptor, &status) != 0)
        error_errno(err, "%s", name);
    else if (!S_ISREG(status.st_mode))
        error_set(err, EIO, "%s: this is not a regular file; restore it from a copy", name);
    else
        return file_adopt(descriptor, name, err);
    close_if_open(descriptor);
    return NULL;
}

/* Making the file reports a failure. In a twin, a new directory is like the top one. */
static bool make_parents(const struct folder *folder, const char *path, struct error *err)
{
    char above[PATH_MAX];
    bool ok = true;
    for (const char *slash = strchr(path, '/'); ok && slash; slash = strchr(slash + 1, '/')) {
        (void)snprintf(above, sizeof above, "%.*s", (int)(slash - path), path);
        bool made =
            mkdirat(folder->descriptor, above, folder->twin_of ? S_IRWXU : ACCESSPERMS) == 0;
        int directory = made && folder->twin_of ? folder_descend(folder->descriptor, above) : -1;
        if (directory >= 0) {
            ok = metadata_copy(folder->descriptor, directory, folder->name, err);
            close(directory);
        }
    }
    return ok;
}

int folder_new_file(const struct folder *folder, const char *path, struct error *err)
{
    if (!folder_may_change(folder, path, err) || !make_parents(folder, path, err))
        return -1;
    int old = openat(folder->descriptor, path, READ_FLAGS);
    if (old < 0 && folder->twin_of)
        old = openat(folder->twin_of->descriptor, folder->model, READ_FLAGS);
    int descriptor = -1;
    if (unlinkat(folder->descriptor, path, 0) == 0 || errno == ENOENT)
        descriptor = openat(folder->descriptor, path, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC,
                            old >= 0 ? S_IRUSR | S_IWUSR : DEFFILEMODE);
    if (descriptor < 0) {
        error_errno(err, "%s/%s: cannot make it", folder->name, path);
    } else if (old >= 0 && !metadata_copy(old, descriptor, folder->name, err)) {
        close(descriptor);
        descriptor = -1;
    }
    close_if_open(old);
    return descriptor;
}

bool folder_write_file(const struct folder *folder, const char *path, struct span content,
                       struct error *err)
{
    int descriptor = folder_new_file(folder, path, err);
    if (descriptor < 0)
        return false;
    bool ok = descriptor_write(descriptor, 0, content, folder->name, err);
    close(descriptor);
    return ok;
}

static bool visit_all(DIR *listing, folder_visitor *visit, void *context, struct error *err)
{
    for (;;) {
        errno = 0;
        const struct dirent *item = readdir(listing);
        if (!item)
            return errno == 0 || error_errno(err, "cannot list a directory");
        struct folder_entry entry = {.directory = dirfd(listing), .name = item->d_name};
        if (strcmp(entry.name, ".") == 0 || strcmp(entry.name, "..") == 0)
            continue;
        if (fstatat(entry.directory, entry.name, &entry.status, AT_SYMLINK_NOFOLLOW) != 0)
            return error_errno(err, "cannot look at a file");
        if (!visit(context, &entry, err))
            return false;
    }
}

bool folder_list(int directory, const char *path, folder_visitor *visit, void *context,
                 struct error *err)
{
    int descriptor = folder_descend(directory, path);
    DIR *listing = descriptor < 0 ? NULL : fdopendir(descriptor);
    if (!listing) {
        error_errno(err, "cannot list a directory");
        close_if_open(descriptor);
        return false;
    }
    bool ok = visit_all(listing, visit, context, err);
    closedir(listing);
    return ok;
}

struct copying {
    int to;
    struct folder_copy how;
};

bool folder_copy_takes(const struct folder_copy *how, const char *name)
{
    bool listed = !how->names;
    for (const char *const *other = how->names; !listed && *other; other++)
        listed = strcmp(*other, name) == 0;
    return listed != how->except && strcmp(name, WORK_FOLDER) != 0;
}

static bool copy_file(const struct folder_entry *entry, int to, struct error *err)
{
    struct file *file = folder_open_file(
        &(struct folder){.descriptor = entry->directory, .name = "."}, entry->name, err);
    if (!file)
        return false;
    int descriptor = openat(to, entry->name, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
    if (descriptor < 0)
        error_errno(err, "cannot make a copy of %s", file->name);
    struct output *output = descriptor < 0 ? NULL : output_new(descriptor, file->name, err);
    struct file *copy = NULL;
    if (output) {
        output_write_back_early(output);
        output_copy(output, file, 0, file->size);
        copy = output_finish(output, err);
    }
    bool ok = copy && metadata_copy(file->descriptor, copy->descriptor, copy->name, err);
    if (ok)
        (void)futimens(descriptor, (struct timespec[]){{.tv_nsec = UTIME_OMIT}, file->modified});
    output_free(output);
    release(copy);
    release(file);
    return ok;
}

static bool copy_symlink(const struct folder_entry *entry, int to, struct error *err)
{
    char target[PATH_MAX] = "";
    return (readlinkat(entry->directory, entry->name, target, sizeof target - 1) > 0 &&
            symlinkat(target, to, entry->name) == 0) ||
           error_errno(err, "cannot copy a symbolic link");
}

/* What is mounted inside a source is no part of it, and must not go when the old twin does. */
bool folder_is_mount_point(int directory, const char *path)
{
    struct stat above;
    struct statx status;
    return statx(directory, path, AT_SYMLINK_NOFOLLOW | AT_STATX_DONT_SYNC, STATX_TYPE, &status) ==
               0 &&
           ((status.stx_attributes & STATX_ATTR_MOUNT_ROOT) ||
            (S_ISDIR(status.stx_mode) && fstat(directory, &above) == 0 &&
             above.st_dev != makedev(status.stx_dev_major, status.stx_dev_minor)));
}

static bool copy_directory(const struct folder_entry *entry, const struct copying *copying,
                           struct error *err)
{
    int from = openat(entry->directory, entry->name,
                      O_RDONLY | O_DIRECTORY | O_CLOEXEC |
                          (S_ISLNK(entry->status.st_mode) ? 0 : O_NOFOLLOW));
    int to = from >= 0 && mkdirat(copying->to, entry->name, S_IRWXU) == 0
                 ? folder_descend(copying->to, entry->name)
                 : -1;
    bool ok = to >= 0 ? folder_copy(from, to,
                                    (struct folder_copy){.link = copying->how.link,
                                                         .follow = copying->how.follow},
                                    err)
                      : error_errno(err, "cannot copy a directory");
    close_if_open(from);
    close_if_open(to);
    return ok;
}

static bool copy_entry(void *context, const struct folder_entry *entry, struct error *err)
{
    const struct copying *copying = context;
    mode_t mode = entry->status.st_mode;
    if (!folder_copy_takes(&copying->how, entry->name))
        return true;
    if (folder_is_mount_point(entry->directory, entry->name))
        return error_set(err, EBUSY, "%s in the source is a mount point; unmount it first",
                         NAMED(entry));
    struct stat target;
    if (S_ISLNK(mode) && copying->how.follow &&
        fstatat(entry->directory, entry->name, &target, 0) == 0 &&
        (S_ISREG(target.st_mode) || (S_ISDIR(target.st_mode) && copying->how.names)))
        mode = target.st_mode;
    if (S_ISDIR(mode))
        return copy_directory(entry, copying, err);
    if (copying->how.link &&
        linkat(entry->directory, entry->name, copying->to, entry->name, 0) == 0)
        return true;
    if (S_ISLNK(mode))
        return copy_symlink(entry, copying->to, err);
    if (S_ISREG(mode))
        return copy_file(entry, copying->to, err);
    return error_set(err, EINVAL, "%s is no file and cannot be copied; move it away", NAMED(entry));
}

bool folder_copy(int from, int to, struct folder_copy how, struct error *err)
{
    return folder_list(from, ".", copy_entry, &(struct copying){to, how}, err) &&
           metadata_copy(from, to, "a directory", err);
}

static bool sync_entry(void *context, const struct folder_entry *entry, struct error *err)
{
    (void)context;
    bool is_directory = S_ISDIR(entry->status.st_mode);
    /* A file with another name was not written by us. */
    if (!is_directory && (!S_ISREG(entry->status.st_mode) || entry->status.st_nlink > 1))
        return true;
    int descriptor = openat(entry->directory, entry->name, READ_FLAGS | O_NOFOLLOW);
    if (descriptor < 0)
        return error_errno(err, "cannot sync a file");
    bool ok = is_directory ? folder_sync(descriptor, err)
                           : fsync(descriptor) == 0 || error_errno(err, "cannot sync a file");
    close(descriptor);
    return ok;
}

bool folder_sync(int directory, struct error *err)
{
    return folder_list(directory, ".", sync_entry, NULL, err) &&
           (directory_sync(directory) || error_errno(err, "cannot sync a directory"));
}

static bool remove_entry(void *context, const struct folder_entry *entry, struct error *err)
{
    (void)context;
    (void)err;
    (void)folder_remove(entry->directory, entry->name);
    return true;
}

bool folder_remove(int directory, const char *path)
{
    if (unlinkat(directory, path, 0) == 0)
        return true;
    if (errno != EISDIR || folder_is_mount_point(directory, path))
        return false;
    struct error ignored;
    /* Another user's directory may be writable as it is. */
    if (fchmodat(directory, path, S_IRWXU, 0) != 0 && errno == ENOENT)
        return false;
    return folder_list(directory, path, remove_entry, NULL, &ignored) &&
           unlinkat(directory, path, AT_REMOVEDIR) == 0;
}

static bool add_bytes(void *context, const struct folder_entry *entry, struct error *err)
{
    *(uint64_t *)context += (uint64_t)entry->status.st_size + (uint64_t)entry->status.st_blksize;
    return !S_ISDIR(entry->status.st_mode) ||
           folder_list(entry->directory, entry->name, add_bytes, context, err);
}

uint64_t folder_bytes(int directory, const char *path)
{
    struct folder_entry entry = {.directory = directory, .name = path};
    uint64_t bytes = 0;
    struct error ignored;
    if (fstatat(directory, path, &entry.status, AT_SYMLINK_NOFOLLOW) == 0)
        (void)add_bytes(&bytes, &entry, &ignored);
    return bytes;
}

#define STAMP_DEPTH_MAX 8

static uint64_t stamp_of(const struct stat *status, uint64_t seed)
{
    const uint64_t facts[] = {status->st_ino, (uint64_t)status->st_size,
                              (uint64_t)status->st_mtim.tv_sec, (uint64_t)status->st_mtim.tv_nsec};
    return hash_span((struct span){(const char *)facts, sizeof facts}, seed);
}

uint64_t folder_stamp(int directory, const char *const *paths)
{
    uint64_t stamp = 0;
    for (; *paths; paths++) {
        struct stat status = {0};
        (void)fstatat(directory, *paths, &status, 0);
        stamp = stamp_of(&status, stamp);
    }
    return stamp;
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
    } else if (walk->depth < STAMP_DEPTH_MAX) {
        walk->depth++;
        if (!folder_list(entry->directory, entry->name, stamp_entry, walk, err))
            walk->stamp++;
        walk->depth--;
    }
    return true;
}

uint64_t folder_stamp_trees(int directory, const char *const *paths)
{
    struct tree_walk walk = {0};
    struct error ignored;
    for (; paths && *paths; paths++)
        if (!folder_list(directory, *paths, stamp_entry, &walk, &ignored))
            walk.stamp++;
    return walk.stamp;
}
