#include "fs/state_folder.h"

#include "formats/directory_format.h"
#include "formats/location.h"
#include "formats/registry.h"
#include "model/number.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <pwd.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#define NANOSECONDS UINT64_C(1000000000)
#define SAFE_NAME_MAX 100
#define ENTRY_NAME_SIZE 128
#define ENTRY_PATH_SIZE (2 * NAME_MAX + 16)
#define DIRECTORY_FLAGS (O_RDONLY | O_DIRECTORY | O_CLOEXEC)

enum shelf {
    SHELF_KEPT,
    SHELF_REPLACED,
    SHELF_RESCUED,
    SHELF_COUNT,
};

static const char *const shelf_names[SHELF_COUNT] = {"kept", "replaced", "rescued"};

struct state_folder {
    int anchor;   /* the deepest directory above the folder that existed; -1 if there is none */
    size_t below; /* where the part of `path` that is relative to `anchor` starts */
    bool pruned;
    char path[PATH_MAX];
    char part[ENTRY_NAME_SIZE];
    char source[PATH_MAX];
};

/* One shelf of our part, with the whole folder locked. */
struct visit {
    int root;
    int part;
    int shelf;
};

struct entry {
    uint64_t when;
    uint64_t bytes;
    bool kept;
    char path[ENTRY_PATH_SIZE];
};

static uint64_t nanoseconds(struct timespec time)
{
    return (uint64_t)time.tv_sec * NANOSECONDS + (uint64_t)time.tv_nsec;
}

static uint64_t now(void)
{
    struct timespec time;
    clock_gettime(CLOCK_REALTIME, &time);
    return nanoseconds(time);
}

static void make_safe(char out[SAFE_NAME_MAX + 1], const char *name)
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
    make_safe(name, strrchr(folder->source, '/') + 1);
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

/* Opens a relative path. Sets errno. */
static int descend(int from, const char *path, bool create)
{
    if (!create)
        return openat(from, path, DIRECTORY_FLAGS);
    char steps[PATH_MAX];
    (void)snprintf(steps, sizeof steps, "%s", path);
    int directory = fcntl(from, F_DUPFD_CLOEXEC, 0);
    char *rest = steps;
    for (char *step; directory >= 0 && (step = strtok_r(rest, "/", &rest));) {
        bool there =
            mkdirat(directory, step, 0700) == 0 ? directory_sync(directory) : errno == EEXIST;
        int next = there ? openat(directory, step, DIRECTORY_FLAGS) : -1;
        int cause = errno;
        close(directory);
        errno = cause;
        directory = next;
    }
    return directory;
}

static void leave(const struct visit *visit)
{
    const int descriptors[] = {visit->shelf, visit->part, visit->root};
    for (size_t i = 0; i < sizeof descriptors / sizeof *descriptors; i++)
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

static bool enter(const struct state_folder *folder, enum shelf shelf, bool create,
                  struct visit *visit, struct error *err)
{
    *visit = (struct visit){-1, -1, -1};
    if (folder->anchor < 0)
        return error_set(err, ENOENT, "there is no state folder; set XDG_STATE_HOME or HOME");
    visit->root = descend(folder->anchor, folder->path + folder->below, create);
    if (visit->root >= 0) {
        while (flock(visit->root, LOCK_EX) != 0 && errno == EINTR)
            continue;
        visit->part = descend(visit->root, folder->part, create);
    }
    if (visit->part >= 0)
        visit->shelf = descend(visit->part, shelf_names[shelf], create);
    if (visit->shelf < 0) {
        error_errno(err, "cannot use the state folder %s (XDG_STATE_HOME moves it)", folder->path);
        leave(visit);
        return false;
    }
    label_part(folder, visit->part);
    return true;
}

static DIR *open_listing(int directory, const char *name)
{
    int descriptor = openat(directory, name, DIRECTORY_FLAGS | O_NOFOLLOW);
    DIR *listing = descriptor < 0 ? NULL : fdopendir(descriptor);
    if (!listing && descriptor >= 0)
        close(descriptor);
    return listing;
}

/* 0 if the name does not start with a time. */
static uint64_t when_of(const char *name)
{
    uint64_t when;
    return number_parse_u64(name, name + strlen(name), &when) ? when : 0;
}

static void list_shelf(int root, const char *part, enum shelf shelf, struct buffer *entries)
{
    char path[NAME_MAX + 12];
    (void)snprintf(path, sizeof path, "%s/%s", part, shelf_names[shelf]);
    DIR *listing = open_listing(root, path);
    if (!listing)
        return;
    for (const struct dirent *item; (item = readdir(listing));) {
        struct stat status;
        if (strcmp(item->d_name, ".") == 0 || strcmp(item->d_name, "..") == 0 ||
            fstatat(dirfd(listing), item->d_name, &status, AT_SYMLINK_NOFOLLOW) != 0 ||
            !(S_ISREG(status.st_mode) || S_ISDIR(status.st_mode)))
            continue;
        uint64_t when = shelf == SHELF_RESCUED ? 0 : when_of(item->d_name);
        struct entry entry = {.when = when ? when : nanoseconds(status.st_mtim),
                              .bytes = folder_bytes(dirfd(listing), item->d_name),
                              .kept = shelf == SHELF_KEPT && strchr(item->d_name, '_')};
        (void)snprintf(entry.path, sizeof entry.path, "%s/%s", path, item->d_name);
        buffer_add(entries, &entry, sizeof entry);
    }
    closedir(listing);
}

static int newest_first(const void *a, const void *b)
{
    const struct entry *left = a;
    const struct entry *right = b;
    return (left->when < right->when) - (left->when > right->when);
}

/* Removes the entry, and its part if that was the last one. */
static void discard(int root, const struct entry *entry, const char *own_part)
{
    char name[NAME_MAX + 1];
    (void)snprintf(name, sizeof name, "%.*s", (int)strcspn(entry->path, "/"), entry->path);
    if (!folder_remove(root, entry->path) || strcmp(name, own_part) == 0)
        return;
    int part = descend(root, name, false);
    if (part < 0)
        return;
    bool empty = true;
    for (enum shelf shelf = 0; shelf < SHELF_COUNT; shelf++)
        empty &= unlinkat(part, shelf_names[shelf], AT_REMOVEDIR) == 0 || errno == ENOENT;
    if (empty && (unlinkat(part, "path", 0) == 0 || errno == ENOENT))
        (void)unlinkat(root, name, AT_REMOVEDIR);
    close(part);
}

/* Best effort. An old small file outlives a newer large one that does not fit. */
static void prune(struct state_folder *folder, int root, const char *just_kept)
{
    folder->pruned = true;
    DIR *parts = open_listing(root, ".");
    if (!parts)
        return;
    struct buffer listed = {0};
    for (const struct dirent *part; (part = readdir(parts));)
        for (enum shelf shelf = 0; shelf < SHELF_COUNT && part->d_name[0] != '.'; shelf++)
            list_shelf(root, part->d_name, shelf, &listed);
    closedir(parts);
    struct entry *entries = (struct entry *)listed.data;
    size_t count = listed.failed ? 0 : listed.size / sizeof *entries;
    if (count > 0)
        qsort(entries, count, sizeof *entries, newest_first);
    uint64_t oldest = now() - NANOSECONDS * 86400 * STATE_DAYS_MAX;
    uint64_t room = STATE_BYTES_MAX;
    bool spared = false;
    for (const struct entry *entry = entries; count > 0; entry++, count--) {
        if (entry->kept && (!spared || strcmp(strrchr(entry->path, '/') + 1, just_kept) == 0))
            spared = true;
        else if (entry->when >= oldest && entry->bytes <= room)
            room -= entry->bytes;
        else
            discard(root, entry, folder->part);
    }
    buffer_free(&listed);
}

/* Leaves `name` empty if there is none. */
static bool find_newest_kept(int shelf, char name[ENTRY_NAME_SIZE], struct error *err)
{
    name[0] = '\0';
    DIR *listing = open_listing(shelf, ".");
    if (!listing)
        return error_errno(err, "cannot list the kept sources");
    for (const struct dirent *item; (item = readdir(listing));)
        if (strchr(item->d_name, '_') && when_of(item->d_name) > when_of(name))
            (void)snprintf(name, ENTRY_NAME_SIZE, "%.*s", ENTRY_NAME_SIZE - 1, item->d_name);
    closedir(listing);
    return true;
}

static void kept_name(char name[ENTRY_NAME_SIZE], uint64_t when, uint64_t size,
                      struct timespec modified)
{
    (void)snprintf(name, ENTRY_NAME_SIZE, "%ju_%ju_%ju", (uintmax_t)when, (uintmax_t)size,
                   (uintmax_t)nanoseconds(modified));
}

static void time_name(char name[ENTRY_NAME_SIZE], uint64_t when)
{
    (void)snprintf(name, ENTRY_NAME_SIZE, "%ju", (uintmax_t)when);
}

/* A link or a copy: only once it is made do we know its mtime, and so its name. */
static bool keep_on(int shelf, struct source *source, char name[ENTRY_NAME_SIZE], struct error *err)
{
    if (!find_newest_kept(shelf, name, err))
        return false;
    uint64_t when = now();
    if (when <= when_of(name)) /* the clock was set back */
        when = when_of(name) + 1;
    char unfinished[ENTRY_NAME_SIZE];
    time_name(unfinished, when);
    struct stat status;
    bool ok = source_keep(source, shelf, unfinished, err) &&
              (fstatat(shelf, unfinished, &status, 0) == 0 || error_errno(err, "cannot keep it")) &&
              (!source_file(source) || file_unchanged(source_file(source), err));
    if (ok) {
        kept_name(name, when, (uint64_t)status.st_size, status.st_mtim);
        ok = (renameat(shelf, unfinished, shelf, name) == 0 && directory_sync(shelf)) ||
             error_errno(err, "cannot keep it");
    }
    if (!ok)
        (void)folder_remove(shelf, unfinished);
    source_links_changed(source);
    return ok;
}

bool state_folder_keep_source(struct state_folder *folder, struct source *source, struct error *err)
{
    struct visit visit;
    char name[ENTRY_NAME_SIZE];
    if (!enter(folder, SHELF_KEPT, true, &visit, err))
        return false;
    bool ok = keep_on(visit.shelf, source, name, err);
    if (ok)
        prune(folder, visit.root, name);
    leave(&visit);
    return ok;
}

static bool is_directory(const struct file *file)
{
    struct stat status;
    return fstat(file->descriptor, &status) == 0 && S_ISDIR(status.st_mode);
}

static struct container *open_kept_directory(const struct file *kept, struct error *err)
{
    const struct format *format = format_of_directory(kept->descriptor, kept->name, err);
    struct folder folder = {.descriptor = kept->descriptor, .name = kept->name};
    if (!format && err->code == EISDIR)
        err->code = EIO;
    return format ? format->directory->open(&folder, err) : NULL;
}

static struct file *open_kept(int shelf, const char *name, struct error *err)
{
    int descriptor = openat(shelf, name, O_RDONLY | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC);
    if (descriptor < 0) {
        error_errno(err, "cannot open the kept copy");
        return NULL;
    }
    struct file *file = file_adopt(descriptor, "the kept copy", err);
    if (!file)
        return NULL;
    char expected[ENTRY_NAME_SIZE];
    kept_name(expected, when_of(name), file->size, file->modified);
    struct container *container = NULL;
    if (is_directory(file))
        container = open_kept_directory(file, err);
    else if (strcmp(name, expected) == 0)
        container = format_open(file, NULL, err);
    else
        error_set(err, EIO, "another program changed the kept copy");
    if (!container) {
        release(file);
        return NULL;
    }
    release(container);
    return file;
}

/* `aside` is the shelf of replaced files. */
static bool restore_from(const struct state_folder *folder, int shelf, const char *name, int aside,
                         struct source *source, const struct notices *notices, struct error *err)
{
    char moved[ENTRY_NAME_SIZE];
    time_name(moved, now());
    struct file *kept = open_kept(shelf, name, err);
    if (!kept) {
        struct error cause = *err;
        if (cause.code == EIO && renameat(shelf, name, aside, moved) == 0)
            error_set(err, EIO,
                      "%s; nothing was restored, the copy is now %s/%s/replaced/%s, and another "
                      "undo tries the one before it",
                      cause.message, folder->path, folder->part, moved);
        return false;
    }
    bool replaces = source_exists(source);
    bool ok = (!replaces || source_keep(source, aside, moved, err)) &&
              (is_directory(kept) ? source_restore_directory(source, kept->descriptor, err)
                                  : source_restore(source, kept, err));
    release(kept);
    (void)(ok ? folder_remove(shelf, name) : folder_remove(aside, moved));
    if (ok && replaces)
        notice(notices, "the file that this replaced is now %s/%s/replaced/%s", folder->path,
               folder->part, moved);
    return ok;
}

static bool nothing_kept(const char *source_path, struct error *err)
{
    return error_set(err, ENOENT,
                     "%s: nothing to undo; a copy is kept only before an edit removes something",
                     source_path);
}

static bool restore_newest(const struct state_folder *folder, struct source *source,
                           const char *source_path, const struct notices *notices,
                           struct error *err)
{
    struct visit visit;
    if (!enter(folder, SHELF_KEPT, false, &visit, err))
        return err->code == ENOENT && nothing_kept(source_path, err);
    char name[ENTRY_NAME_SIZE];
    bool ok =
        find_newest_kept(visit.shelf, name, err) && (name[0] || nothing_kept(source_path, err));
    int aside = ok ? descend(visit.part, shelf_names[SHELF_REPLACED], true) : -1;
    if (aside >= 0) {
        ok = restore_from(folder, visit.shelf, name, aside, source, notices, err);
        close(aside);
    } else if (ok) {
        ok = error_errno(err, "cannot use the state folder %s", folder->path);
    }
    leave(&visit);
    return ok;
}

bool state_folder_restore(struct state_folder *folder, const char *source_path,
                          const struct notices *notices, struct error *err)
{
    struct source *source = source_open_unread(source_path, err);
    bool ok = source && restore_newest(folder, source, source_path, notices, err);
    source_close(source);
    return ok;
}

/* Tries NAME, then NAME.N for an N that no earlier mount can have used. */
static int create_unused(int shelf, const char *wanted, char name[ENTRY_NAME_SIZE])
{
    char safe[SAFE_NAME_MAX + 1];
    make_safe(safe, wanted);
    (void)snprintf(name, ENTRY_NAME_SIZE, "%s", safe);
    for (uint64_t number = now() / 1000000;; number++) {
        int descriptor = openat(shelf, name, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
        if (descriptor >= 0 || errno != EEXIST)
            return descriptor;
        (void)snprintf(name, ENTRY_NAME_SIZE, "%s.%ju", safe, (uintmax_t)number);
    }
}

static bool store_text(const struct state_folder *folder, int shelf, const char *wanted,
                       struct span text, char name[ENTRY_NAME_SIZE], struct error *err)
{
    int descriptor = create_unused(shelf, wanted, name);
    if (descriptor < 0)
        return error_errno(err, "%s: cannot make a file", folder->path);
    bool ok = descriptor_write(descriptor, 0, text, folder->path, err) &&
              ((fsync(descriptor) == 0 && directory_sync(shelf)) ||
               error_errno(err, "%s: cannot write", folder->path));
    close(descriptor);
    if (!ok)
        (void)unlinkat(shelf, name, 0);
    return ok;
}

bool state_folder_rescue(struct state_folder *folder, const char *name, struct span text,
                         struct buffer *path, struct error *err)
{
    struct visit visit;
    if (!enter(folder, SHELF_RESCUED, true, &visit, err))
        return false;
    if (!folder->pruned)
        prune(folder, visit.root, "");
    char stored[ENTRY_NAME_SIZE];
    bool ok = store_text(folder, visit.shelf, name, text, stored, err);
    leave(&visit);
    if (ok)
        buffer_printf(path, "%s/%s/rescued/%s", folder->path, folder->part, stored);
    return ok && buffer_ok(path, err);
}
