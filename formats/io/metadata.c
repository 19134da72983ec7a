/* Gives a new file the owner, permissions and extended attributes of the one it replaces. */
#include "formats/io/folder.h"

#include <errno.h>
#include <linux/limits.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <sys/xattr.h>
#include <unistd.h>

#define ACCESS_LIST "system.posix_acl_access"

struct attribute_space {
    char names[XATTR_LIST_MAX];
    char value[XATTR_SIZE_MAX];
};

static bool forbidden(void)
{
    /* EINVAL: the id has no meaning in this user namespace. */
    return errno == EPERM || errno == EACCES || errno == EINVAL || errno == ENOTSUP;
}

static bool copy_owner(const struct stat *old, int to, const char *name, mode_t *mode,
                       struct error *err)
{
    struct stat new;
    if (fstat(to, &new) != 0)
        return error_errno(err, "%s: cannot keep its owner", name);
    if ((new.st_uid == old->st_uid &&new.st_gid == old->st_gid) ||
        fchown(to, old->st_uid, old->st_gid) == 0)
        return true;
    if (!forbidden())
        return error_errno(err, "%s: cannot keep its owner", name);
    *mode &= ~(mode_t)(S_ISUID | S_ISGID);
    if (new.st_gid == old->st_gid || fchown(to, (uid_t)-1, old->st_gid) == 0)
        return true;
    /* Our own group must not gain what was granted to another. */
    *mode &= ~(mode_t)S_IRWXG | (*mode & S_IRWXO) << 3;
    return forbidden() || error_errno(err, "%s: cannot keep its group", name);
}

static bool copy_attribute(int from, int to, const char *name, const char *attribute,
                           char value[XATTR_SIZE_MAX], struct error *err)
{
    /* These two vouch for the old content. */
    if (strcmp(attribute, "security.ima") == 0 || strcmp(attribute, "security.evm") == 0)
        return true;
    ssize_t size = fgetxattr(from, attribute, value, XATTR_SIZE_MAX);
    if (size < 0 ? errno == ENODATA : fsetxattr(to, attribute, value, (size_t)size, 0) == 0)
        return true;
    int cause = errno;
    /* A security label is for the system to give; a copy may be on a filesystem with none. */
    if (cause == ENOTSUP || (forbidden() && strncmp(attribute, "security.", 9) == 0))
        return true;
    struct excerpt quoted = excerpt_of(attribute, strlen(attribute));
    errno = cause;
    return error_errno(err, "%s: cannot keep its extended attribute %s", name, quoted.text);
}

static bool copy_attributes(int from, int to, const char *name, struct attribute_space *space,
                            struct error *err)
{
    /* A new file inherits its directory's default list, which the old one may not have had. */
    if (fremovexattr(to, ACCESS_LIST) != 0 && errno != ENODATA && !forbidden())
        return error_errno(err, "%s: cannot keep its access list", name);
    ssize_t size = flistxattr(from, space->names, sizeof space->names);
    if (size < 0)
        return errno == ENOTSUP ||
               error_errno(err, "%s: cannot list its extended attributes", name);
    for (const char *at = space->names; at < space->names + size; at += strlen(at) + 1)
        if (!copy_attribute(from, to, name, at, space->value, err))
            return false;
    return true;
}

bool metadata_copy(int from, int to, const char *name, struct error *err)
{
    struct stat old;
    if (fstat(from, &old) != 0)
        return error_errno(err, "%s: cannot read its permissions", name);
    mode_t mode = old.st_mode & ALLPERMS;
    struct attribute_space *space = malloc(sizeof *space);
    bool ok = (space || error_memory(err)) && copy_owner(&old, to, name, &mode, err) &&
              copy_attributes(from, to, name, space, err);
    free(space);
    /* Last, as a new owner or access list alters the mode. FAT and the like refuse it. */
    return ok && (fchmod(to, mode) == 0 || forbidden() ||
                  error_errno(err, "%s: cannot keep its permissions", name));
}
