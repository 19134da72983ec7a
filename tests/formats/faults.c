#include "tests/formats/faults.h"

#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/types.h>

static struct faults plan;
static atomic_bool active;
static atomic_long calls;
static _Atomic(const char *) hit;

void faults_start(struct faults faults)
{
    plan = faults;
    calls = 0;
    hit = NULL;
    active = true;
}

const char *faults_stop(void)
{
    active = false;
    return hit;
}

static bool fails(const char *name, int code)
{
    if (!active || plan.nth == 0 || (plan.only && strcmp(plan.only, name) != 0))
        return false;
    long number = ++calls;
    if (number == plan.nth)
        hit = name;
    else if (number < plan.nth || !plan.and_later)
        return false;
    if (plan.instead) {
        active = false;
        plan.instead();
        active = true;
        return false;
    }
    errno = code;
    return true;
}

static bool unsupported(bool asked, int code)
{
    if (!active || !plan.plain_filesystem || !asked)
        return false;
    errno = code;
    return true;
}

static size_t portion(size_t size)
{
    return active && plan.short_transfers ? (size + 1) / 2 : size;
}

/* NOLINTBEGIN(bugprone-macro-parentheses) */
#define WRAP_IF(condition, type, failure, name, parameters, arguments)                             \
    type __real_##name parameters;                                                                 \
    type __wrap_##name parameters;                                                                 \
    type __wrap_##name parameters                                                                  \
    {                                                                                              \
        return (condition) ? failure : __real_##name arguments;                                    \
    }
#define WRAP_MEMORY(name, ...) WRAP_IF(fails(#name, ENOMEM), void *, NULL, name, __VA_ARGS__)
#define WRAP(type, name, ...) WRAP_IF(fails(#name, EIO), type, -1, name, __VA_ARGS__)
/* NOLINTEND(bugprone-macro-parentheses) */

WRAP_MEMORY(malloc, (size_t a), (a))
WRAP_MEMORY(calloc, (size_t a, size_t b), (a, b))
WRAP_MEMORY(realloc, (void *a, size_t b), (a, b))
WRAP_MEMORY(strdup, (const char *a), (a))
WRAP_MEMORY(strndup, (const char *a, size_t b), (a, b))
WRAP_IF(fails("pthread_create", EAGAIN), int, EAGAIN, pthread_create,
        (pthread_t * a, const pthread_attr_t *b, void *(*c)(void *), void *d), (a, b, c, d))
WRAP(int, access, (const char *a, int b), (a, b))
WRAP(int, faccessat, (int a, const char *b, int c, int d), (a, b, c, d))
WRAP(int, memfd_create, (const char *a, unsigned b), (a, b))
WRAP(int, flock, (int a, int b), (a, b))
WRAP(ssize_t, pread64, (int a, void *b, size_t c, off_t d), (a, b, portion(c), d))
WRAP(ssize_t, pwrite64, (int a, const void *b, size_t c, off_t d), (a, b, portion(c), d))
WRAP_IF(unsupported(true, EXDEV) || fails("copy_file_range", EIO), ssize_t, -1, copy_file_range,
        (int a, off_t *b, int c, off_t *d, size_t e, unsigned f), (a, b, c, d, portion(e), f))
WRAP(int, sync_file_range, (int a, off_t b, off_t c, unsigned d), (a, b, c, d))
WRAP(int, fsync, (int a), (a))
WRAP(int, fstat64, (int a, void *b), (a, b))
WRAP(int, fstatat64, (int a, const char *b, void *c, int d), (a, b, c, d))
WRAP(int, statx, (int a, const char *b, int c, unsigned d, void *e), (a, b, c, d, e))
WRAP(int, fchown, (int a, uid_t b, gid_t c), (a, b, c))
WRAP(int, fchmod, (int a, mode_t b), (a, b))
WRAP(int, futimens, (int a, const struct timespec *b), (a, b))
WRAP(ssize_t, flistxattr, (int a, char *b, size_t c), (a, b, c))
WRAP(ssize_t, fgetxattr, (int a, const char *b, void *c, size_t d), (a, b, c, d))
WRAP(int, fsetxattr, (int a, const char *b, const void *c, size_t d, int e), (a, b, c, d, e))
WRAP(int, fremovexattr, (int a, const char *b), (a, b))
WRAP(int, linkat, (int a, const char *b, int c, const char *d, int e), (a, b, c, d, e))
WRAP_IF(unsupported(e != 0, EINVAL) || fails("renameat2", EIO), int, -1, renameat2,
        (int a, const char *b, int c, const char *d, unsigned e), (a, b, c, d, e))
WRAP(int, unlinkat, (int a, const char *b, int c), (a, b, c))

int __real_openat64(int directory, const char *path, int flags, ...);
int __wrap_openat64(int directory, const char *path, int flags, ...);
int __wrap_openat64(int directory, const char *path, int flags, ...)
{
    bool unnamed = (flags & O_TMPFILE) == O_TMPFILE;
    va_list arguments;
    va_start(arguments, flags);
    mode_t mode = unnamed || (flags & O_CREAT) ? va_arg(arguments, mode_t) : 0;
    va_end(arguments);
    if (unsupported(unnamed, EOPNOTSUPP) || fails("openat64", EIO))
        return -1;
    return __real_openat64(directory, path, flags, mode);
}
