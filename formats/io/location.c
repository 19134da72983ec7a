#include "formats/io/location.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define SYMLINKS_MAX 40

static bool join(char out[PATH_MAX], const char *directory, const char *name)
{
    const char *separator = directory[0] == '\0' || strcmp(directory, "/") == 0 ? "" : "/";
    if (snprintf(out, PATH_MAX, "%s%s%s", directory, separator, name) < PATH_MAX)
        return true;
    errno = ENAMETOOLONG;
    return false;
}

/* Cuts `path` at its last slash, and returns the name that followed it. */
static const char *split(char *path, const char **directory)
{
    char *slash = strrchr(path, '/');
    if (!slash) {
        *directory = ".";
        return path;
    }
    *directory = slash == path ? "/" : path;
    *slash = '\0';
    return slash + 1;
}

static bool resolve_missing(const char *path, char resolved[PATH_MAX])
{
    char pending[PATH_MAX];
    if (!join(pending, "", path))
        return false;
    for (size_t size = strlen(pending); size > 1 && pending[size - 1] == '/';)
        pending[--size] = '\0';
    for (int links = 0; links < SYMLINKS_MAX; links++) {
        const char *parent;
        const char *name = split(pending, &parent);
        char directory[PATH_MAX];
        if (name[0] == '\0' || !realpath(parent, directory) || !join(resolved, directory, name))
            return false;
        char target[PATH_MAX];
        ssize_t size = readlink(resolved, target, sizeof target - 1);
        if (size < 0)
            return errno == ENOENT || errno == EINVAL;
        target[size] = '\0';
        if (!join(pending, target[0] == '/' ? "" : directory, target))
            return false;
    }
    errno = ELOOP;
    return false;
}

bool path_resolve(const char *path, char resolved[PATH_MAX], struct error *err)
{
    return realpath(path, resolved) || (errno == ENOENT && resolve_missing(path, resolved)) ||
           error_errno(err, "%s", path);
}

uint64_t path_hash(const char *text)
{
    uint64_t hash = 0xcbf29ce484222325; /* FNV-1a */
    for (; *text; text++)
        hash = (hash ^ (unsigned char)*text) * 0x100000001b3;
    return hash;
}

/* Walks no path, as that might lead into our own mount. */
static uint64_t whereabouts(int directory)
{
    char path[PATH_MAX];
    ssize_t size = readlink(descriptor_path(directory).text, path, sizeof path - 1);
    if (size < 0)
        return 0;
    path[size] = '\0';
    return path_hash(path);
}

bool location_unmoved(const struct location *location, struct error *err)
{
    uint64_t now = location->where != 0 ? whereabouts(location->directory) : 0;
    return now == 0 || now == location->where ||
           error_set(err, ESTALE,
                     "%s: another program moved or removed its directory; put it back, or mount "
                     "the graph again",
                     location->shown);
}

bool location_open(struct location *location, const char *path, struct error *err)
{
    location->directory = -1;
    char resolved[PATH_MAX];
    if (!path_resolve(path, resolved, err))
        return false;
    (void)snprintf(location->path, sizeof location->path, "%s", resolved);
    (void)snprintf(location->shown, sizeof location->shown, "%s", path);
    const char *directory;
    (void)snprintf(location->name, sizeof location->name, "%.*s", NAME_MAX,
                   split(resolved, &directory));
    location->directory = open(directory, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    /* A directory that may be entered but not listed is still good for reading. */
    if (location->directory < 0 && errno == EACCES)
        location->directory = open(directory, O_PATH | O_DIRECTORY | O_CLOEXEC);
    if (location->directory < 0)
        return error_errno(err, "%s: cannot open its directory", path);
    location->where = whereabouts(location->directory);
    return true;
}

void location_close(struct location *location)
{
    close_if_open(location->directory);
    location->directory = -1;
}

static bool sticky_against_us(const struct stat *directory, uid_t owner)
{
    uid_t user = geteuid();
    return (directory->st_mode & S_ISVTX) && user != 0 && user != owner &&
           user != directory->st_uid;
}

bool location_replaceable(const struct location *location, struct error *err)
{
    struct stat directory;
    if (fstat(location->directory, &directory) != 0 ||
        faccessat(location->directory, ".", R_OK | W_OK | X_OK, AT_EACCESS) != 0)
        return error_errno(err, "%s: cannot write in its directory", location->shown);
    struct statx file;
    if (statx(location->directory, location->name, AT_SYMLINK_NOFOLLOW, STATX_MODE | STATX_UID,
              &file))
        return errno == ENOENT || error_errno(err, "%s", location->shown);
    /* The kernel would let root through, but whoever removed these bits meant it. */
    if (!(file.stx_mode & (S_IWUSR | S_IWGRP | S_IWOTH)))
        return error_set(err, EACCES, "%s: it has no write permission; `chmod u+w` allows edits",
                         location->shown);
    if (faccessat(location->directory, location->name, W_OK, AT_EACCESS) != 0)
        return error_errno(err, "%s: cannot write to it", location->shown);
    if (file.stx_attributes & STATX_ATTR_MOUNT_ROOT)
        return error_set(err, EROFS,
                         "%s: a file that is bind-mounted cannot be replaced; bind its directory",
                         location->shown);
    if (sticky_against_us(&directory, file.stx_uid))
        return error_set(err, EPERM, "%s: in this directory only its owner may replace it; copy it",
                         location->shown);
    return true;
}

struct descriptor_path descriptor_path(int descriptor)
{
    struct descriptor_path path;
    (void)snprintf(path.text, sizeof path.text, "/proc/self/fd/%d", descriptor);
    return path;
}

bool directory_sync(int directory)
{
    return fsync(directory) == 0 || errno == EINVAL;
}
