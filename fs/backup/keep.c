/* Keeping copies of a source in the state folder. */
#include "formats/io/folder.h"
#include "formats/io/location.h"
#include "fs/backup/internal.h"

#include <fcntl.h>
#include <stdio.h>
#include <sys/stat.h>

void state_entry_name(char name[ENTRY_NAME_SIZE], uint64_t when, uint64_t size,
                      struct timespec modified)
{
    (void)snprintf(name, ENTRY_NAME_SIZE, "%ju_%ju_%ju", (uintmax_t)when, (uintmax_t)size,
                   (uintmax_t)state_nanoseconds(modified));
}

static bool note_if_newer(void *context, const struct folder_entry *entry, struct error *err)
{
    (void)err;
    uint64_t *newest = context;
    if (state_time_of(entry->name) > *newest)
        *newest = state_time_of(entry->name);
    return true;
}

/* A link or a copy: only once it is made do we know its mtime, and so its name. */
static bool keep_on(int shelf, struct source *source, uint64_t when, char name[ENTRY_NAME_SIZE],
                    struct error *err)
{
    char unfinished[ENTRY_NAME_SIZE];
    (void)snprintf(unfinished, sizeof unfinished, "%ju", (uintmax_t)when);
    struct stat status;
    bool ok = source_keep(source, shelf, unfinished, err) &&
              (fstatat(shelf, unfinished, &status, 0) == 0 || error_errno(err, "cannot keep it")) &&
              (!source_file(source) || file_unchanged(source_file(source), err));
    if (ok) {
        state_entry_name(name, when, (uint64_t)status.st_size, status.st_mtim);
        ok = (renameat(shelf, unfinished, shelf, name) == 0 && directory_sync(shelf)) ||
             error_errno(err, "cannot keep it");
    }
    if (!ok)
        (void)folder_remove(shelf, unfinished);
    source_links_changed(source);
    return ok;
}

/* Pruning reads the whole folder, so a run of removals does that only when the room is used up. */
static void make_room(struct state_folder *folder, const struct visit *visit)
{
    uint64_t bytes = folder_bytes(visit->shelf, folder->last_kept);
    if (folder->pruned && folder->last_shelf == SHELF_VERSIONS && bytes <= folder->room)
        folder->room -= bytes;
    else
        state_prune(folder, visit->root, folder->last_kept);
}

bool state_folder_keep(struct state_folder *folder, enum shelf shelf, struct source *source,
                       struct error *err)
{
    struct visit visit;
    if (!state_enter(folder, shelf, true, &visit, err))
        return false;
    /* `undo` takes the highest time in kept/, even if the clock was set back. */
    uint64_t newest = 0;
    bool ok = shelf != SHELF_KEPT || folder_list(visit.shelf, ".", note_if_newer, &newest, err) ||
              error_prefix(err, "the kept sources: ");
    uint64_t now = state_now();
    folder->last_shelf = shelf;
    ok =
        ok && keep_on(visit.shelf, source, now > newest ? now : newest + 1, folder->last_kept, err);
    if (ok)
        make_room(folder, &visit);
    state_leave(&visit);
    return ok;
}

void state_folder_print_last(const struct state_folder *folder, struct buffer *path)
{
    buffer_printf(path, "%s/%s/%s/%s", folder->path, folder->part, shelf_names[folder->last_shelf],
                  folder->last_kept);
}

bool state_folder_drop_needless(struct state_folder *folder, struct source *source)
{
    struct visit visit;
    struct error ignored;
    if (source_changed(source) || !state_enter(folder, folder->last_shelf, false, &visit, &ignored))
        return false;
    (void)folder_remove(visit.shelf, folder->last_kept);
    source_links_changed(source);
    state_leave(&visit);
    return true;
}
