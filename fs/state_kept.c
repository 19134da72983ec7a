/* Kept sources in the state folder: keeping one, and putting it back. */
#include "formats/directory_format.h"
#include "formats/location.h"
#include "formats/registry.h"
#include "fs/state_shelves.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

static bool take_if_newer(void *newest, const struct folder_entry *entry, struct error *err)
{
    (void)err;
    if (strchr(entry->name, '_') && state_time_of(entry->name) > state_time_of(newest))
        (void)snprintf(newest, ENTRY_NAME_SIZE, "%.*s", ENTRY_NAME_SIZE - 1, entry->name);
    return true;
}

/* Leaves `name` empty if there is none. */
static bool find_newest_kept(int shelf, char name[ENTRY_NAME_SIZE], struct error *err)
{
    name[0] = '\0';
    return folder_list(shelf, ".", take_if_newer, name, err) ||
           error_prefix(err, "the kept sources: ");
}

static void kept_name(char name[ENTRY_NAME_SIZE], uint64_t when, uint64_t size,
                      struct timespec modified)
{
    (void)snprintf(name, ENTRY_NAME_SIZE, "%ju_%ju_%ju", (uintmax_t)when, (uintmax_t)size,
                   (uintmax_t)state_nanoseconds(modified));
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
    uint64_t when = state_now();
    if (when <= state_time_of(name)) /* the clock was set back */
        when = state_time_of(name) + 1;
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
    if (!state_enter(folder, SHELF_KEPT, true, &visit, err))
        return false;
    folder->last_shelf = SHELF_KEPT;
    bool ok = keep_on(visit.shelf, source, folder->last_kept, err);
    if (ok)
        state_prune(folder, visit.root, folder->last_kept);
    state_leave(&visit);
    return ok;
}

bool state_folder_set_aside(struct state_folder *folder, struct source *source,
                            const struct notices *notices, struct error *err)
{
    struct visit visit;
    if (!state_enter(folder, SHELF_REPLACED, true, &visit, err))
        return false;
    state_prune(folder, visit.root, "");
    folder->last_shelf = SHELF_REPLACED;
    time_name(folder->last_kept, state_now());
    bool ok = source_keep(source, visit.shelf, folder->last_kept, err);
    state_leave(&visit);
    if (ok)
        notice(notices, "the graph as it was before this undo is now %s/%s/replaced/%s",
               folder->path, folder->part, folder->last_kept);
    return ok;
}

void state_folder_drop_kept(struct state_folder *folder, struct source *source)
{
    struct visit visit;
    struct error ignored;
    if (!state_enter(folder, folder->last_shelf, false, &visit, &ignored))
        return;
    (void)folder_remove(visit.shelf, folder->last_kept);
    source_links_changed(source);
    state_leave(&visit);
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
    kept_name(expected, state_time_of(name), file->size, file->modified);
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

static void tell_age(const char *name, const struct notices *notices)
{
    time_t when = (time_t)(state_time_of(name) / NANOSECONDS);
    struct tm local;
    char text[32];
    if (localtime_r(&when, &local) && strftime(text, sizeof text, "%F %T", &local) > 0)
        notice(notices, "the copy is of %s, so every edit since then is taken back", text);
}

/* `aside` is the shelf of replaced files. */
static bool restore_from(const struct state_folder *folder, int shelf, const char *name, int aside,
                         struct source *source, const struct notices *notices, struct error *err)
{
    char moved[ENTRY_NAME_SIZE];
    time_name(moved, state_now());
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
    if (ok)
        tell_age(name, notices);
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
    if (!state_enter(folder, SHELF_KEPT, false, &visit, err))
        return err->code == ENOENT && nothing_kept(source_path, err);
    char name[ENTRY_NAME_SIZE];
    bool ok =
        find_newest_kept(visit.shelf, name, err) && (name[0] || nothing_kept(source_path, err));
    int aside = ok ? state_descend(visit.part, shelf_names[SHELF_REPLACED], true) : -1;
    if (aside >= 0) {
        ok = restore_from(folder, visit.shelf, name, aside, source, notices, err);
        close(aside);
    } else if (ok) {
        ok = error_errno(err, "cannot use the state folder %s", folder->path);
    }
    state_leave(&visit);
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
