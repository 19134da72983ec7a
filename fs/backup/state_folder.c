/* Finding the state folder, and entering it. */
#include "formats/io/location.h"
#include "fs/backup/internal.h"
#include "model/base/number.h"

#include <errno.h>
#include <fcntl.h>
#include <pwd.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#define DIRECTORY_FLAGS (O_RDONLY | O_DIRECTORY | O_CLOEXEC)

const char *const shelf_names[SHELF_COUNT] = {"kept", "versions", "replaced", "rescued"};

uint64_t state_nanoseconds(struct timespec time)
{
    return (uint64_t)time.tv_sec * NANOSECONDS + (uint64_t)time.tv_nsec;
}

uint64_t state_now(void)
{
    return state_nanoseconds(time_now());
}

void state_safe_name(char out[SAFE_NAME_MAX + 1], const char *name)
{
    size_t size = strnlen(name, SAFE_NAME_MAX);
    while (size > 1 && ((unsigned char)name[size] & 0xc0) == 0x80)
        size--;
    for (size_t i = 0; i < size; i++) {
        unsigned char c = (unsigned char)name[i];
        out[i] = c <= ' ' || c == '/' || c == 0x7f || (i == 0 && c == '.') ? '_' : name[i];
    }
    if (size == 0)
        out[size++] = '_';
    out[size] = '\0';
}

static bool find_folder(char path[PATH_MAX])
{
    const char *state = getenv("XDG_STATE_HOME");
    if (state && state[0] == '/')
        return snprintf(path, PATH_MAX, "%s/heliosfs", state) < PATH_MAX;
    const char *home = getenv("HOME");
    /* mount.fuse3 leaves root's HOME to the user of -o setuid. */
    if (!home || home[0] != '/' || (access(home, X_OK) != 0 && errno == EACCES)) {
        const struct passwd *user = getpwuid(geteuid());
        home = user ? user->pw_dir : "";
    }
    return home[0] == '/' && snprintf(path, PATH_MAX, "%s/.local/state/heliosfs", home) < PATH_MAX;
}

static void open_anchor(struct state_folder *folder)
{
    char above[PATH_MAX];
    memcpy(above, folder->path, sizeof above);
    for (char *slash; folder->anchor < 0 && (slash = strrchr(above, '/'));) {
        *slash = '\0';
        folder->below = (size_t)(slash + 1 - above);
        folder->anchor = open(slash == above ? "/" : above, DIRECTORY_FLAGS);
    }
}

struct state_folder *state_folder_open(const char *source_path, struct error *err)
{
    struct state_folder *folder = calloc(1, sizeof *folder);
    if (!folder) {
        error_memory(err);
        return NULL;
    }
    folder->anchor = -1;
    if (!path_resolve(source_path, folder->source, err)) {
        free(folder);
        return NULL;
    }
    char name[SAFE_NAME_MAX + 1];
    state_safe_name(name, strrchr(folder->source, '/') + 1);
    (void)snprintf(folder->part, sizeof folder->part, "%s-%016jx", name,
                   (uintmax_t)path_hash(folder->source));
    /* Having no folder is an error only for whoever wants to store something. */
    if (find_folder(folder->path))
        open_anchor(folder);
    return folder;
}

void state_folder_close(struct state_folder *folder)
{
    if (folder && folder->anchor >= 0)
        close(folder->anchor);
    free(folder);
}

static int open_step(int from, const char *name, bool create, int flags)
{
    if (create && (mkdirat(from, name, S_IRWXU) == 0 ? !directory_sync(from) : errno != EEXIST))
        return -1;
    return openat(from, name, DIRECTORY_FLAGS | flags);
}

int state_descend(int from, const char *name, bool create)
{
    return open_step(from, name, create, O_NOFOLLOW);
}

/* The way to the folder is the user's own, and may have symlinks. Sets errno. */
static int open_root(const struct state_folder *folder, bool create)
{
    char steps[PATH_MAX];
    (void)snprintf(steps, sizeof steps, "%s", folder->path + folder->below);
    if (!create)
        return open_step(folder->anchor, steps, false, 0);
    int directory = fcntl(folder->anchor, F_DUPFD_CLOEXEC, 0);
    char *rest = steps;
    for (char *step; directory >= 0 && (step = strtok_r(rest, "/", &rest));) {
        int next = open_step(directory, step, true, 0);
        int cause = errno;
        close(directory);
        errno = cause;
        directory = next;
    }
    return directory;
}

/*
 * Its owner could read what we keep, or plant a copy for `undo`. Root is exempt on both sides:
 * sudo may keep $HOME, and a shared drive may show every file as root's.
 */
static bool make_private(const struct state_folder *folder, int root, struct error *err)
{
    struct stat status;
    if (fstat(root, &status) != 0)
        return error_errno(err, "cannot use the state folder %s", folder->path);
    if (status.st_uid != geteuid() && status.st_uid != 0 && geteuid() != 0)
        return error_set(err, EACCES,
                         "the state folder %s belongs to another user; set XDG_STATE_HOME to a "
                         "folder of your own",
                         folder->path);
    if (status.st_mode & (S_IRWXG | S_IRWXO))
        (void)fchmod(root, S_IRWXU); /* if that fails, each part in it is private still */
    return true;
}

void state_leave(const struct visit *visit)
{
    const int descriptors[] = {visit->shelf, visit->part, visit->root};
    for (size_t i = 0; i < COUNT_OF(descriptors); i++)
        if (descriptors[i] >= 0)
            close(descriptors[i]);
}

static void label_part(const struct state_folder *folder, int part)
{
    int label = openat(part, "path", O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
    if (label < 0)
        return;
    (void)dprintf(label, "%s\n", folder->source);
    close(label);
}

bool state_enter(const struct state_folder *folder, enum shelf shelf, bool create,
                 struct visit *visit, struct error *err)
{
    *visit = (struct visit){-1, -1, -1};
    if (folder->anchor < 0)
        return error_set(err, ENOENT, "there is no state folder; set XDG_STATE_HOME or HOME");
    visit->root = open_root(folder, create);
    if (visit->root >= 0 && !make_private(folder, visit->root, err)) {
        state_leave(visit);
        return false;
    }
    if (visit->root >= 0) {
        while (flock(visit->root, LOCK_EX) != 0 && errno == EINTR)
            continue;
        visit->part = state_descend(visit->root, folder->part, create);
    }
    if (visit->part >= 0 && shelf != NO_SHELF)
        visit->shelf = state_descend(visit->part, shelf_names[shelf], create);
    if ((shelf == NO_SHELF ? visit->part : visit->shelf) < 0) {
        error_errno(err, "cannot use the state folder %s (XDG_STATE_HOME moves it)", folder->path);
        state_leave(visit);
        return false;
    }
    label_part(folder, visit->part);
    return true;
}

int state_folder_nameless_file(const struct state_folder *folder)
{
    struct visit visit;
    if (!state_enter(folder, NO_SHELF, true, &visit, &(struct error){0}))
        return -1;
    int descriptor = openat(visit.part, ".", O_TMPFILE | O_RDWR | O_CLOEXEC, 0600);
    state_leave(&visit);
    return descriptor;
}

uint64_t state_time_of(const char *name)
{
    uint64_t when;
    return number_parse_u64(name, name + strlen(name), &when) ? when : 0;
}
