/* Holding the state folder to its age and size. */
#include "formats/io/folder.h"
#include "fs/backup/internal.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#define ENTRY_PATH_SIZE (2 * NAME_MAX + 16)

struct stored {
    uint64_t when;
    uint64_t bytes;
    bool kept;
    char path[ENTRY_PATH_SIZE];
};

struct inventory {
    struct buffer entries;
    const char *part;
    enum shelf shelf;
};

static bool add_entry(void *context, const struct folder_entry *item, struct error *err)
{
    (void)err;
    struct inventory *inventory = context;
    if (!S_ISREG(item->status.st_mode) && !S_ISDIR(item->status.st_mode))
        return true;
    uint64_t when = inventory->shelf == SHELF_RESCUED ? 0 : state_time_of(item->name);
    struct stored entry = {.when = when ? when : state_nanoseconds(item->status.st_mtim),
                           .bytes = folder_bytes(item->directory, item->name),
                           .kept = inventory->shelf == SHELF_KEPT && strchr(item->name, '_')};
    (void)snprintf(entry.path, sizeof entry.path, "%s/%s/%s", inventory->part,
                   shelf_names[inventory->shelf], item->name);
    buffer_add(&inventory->entries, &entry, sizeof entry);
    return true;
}

/* A shelf that is not there holds nothing. */
static bool add_part(void *context, const struct folder_entry *item, struct error *err)
{
    struct inventory *inventory = context;
    int part = item->name[0] == '.' ? -1 : state_descend(item->directory, item->name, false);
    if (part < 0)
        return true;
    inventory->part = item->name;
    for (inventory->shelf = 0; inventory->shelf < SHELF_COUNT; inventory->shelf++)
        (void)!folder_list(part, shelf_names[inventory->shelf], add_entry, inventory, err);
    close(part);
    return true;
}

static int most_wanted_first(const void *a, const void *b)
{
    const struct stored *left = a;
    const struct stored *right = b;
    if (left->kept != right->kept)
        return right->kept - left->kept;
    return (left->when < right->when) - (left->when > right->when);
}

/* Removes the entry, and its part if that was the last one. */
static void discard(int root, const struct stored *entry, const char *own_part)
{
    char name[NAME_MAX + 1];
    (void)snprintf(name, sizeof name, "%.*s", (int)strcspn(entry->path, "/"), entry->path);
    if (!folder_remove(root, entry->path) || strcmp(name, own_part) == 0)
        return;
    int part = state_descend(root, name, false);
    if (part < 0)
        return;
    bool empty = true;
    for (enum shelf shelf = 0; shelf < SHELF_COUNT; shelf++)
        empty &= unlinkat(part, shelf_names[shelf], AT_REMOVEDIR) == 0 || errno == ENOENT;
    if (empty && (unlinkat(part, "path", 0) == 0 || errno == ENOENT))
        (void)unlinkat(root, name, AT_REMOVEDIR);
    close(part);
}

void state_prune(struct state_folder *folder, int root, const char *just_kept)
{
    folder->pruned = true;
    struct inventory inventory = {0};
    struct error ignored;
    bool whole = folder_list(root, ".", add_part, &inventory, &ignored);
    struct buffer listed = inventory.entries;
    struct stored *entries = (struct stored *)listed.data;
    size_t count = !whole || listed.failed ? 0 : listed.size / sizeof *entries;
    if (count > 0)
        qsort(entries, count, sizeof *entries, most_wanted_first);
    uint64_t oldest = state_now() - (uint64_t)NANOSECONDS * 86400 * STATE_DAYS_MAX;
    uint64_t room = STATE_BYTES_MAX;
    bool spared = false;
    for (const struct stored *entry = entries; count > 0; entry++, count--) {
        bool is_new = strcmp(strrchr(entry->path, '/') + 1, just_kept) == 0;
        if (entry->kept && (!spared || is_new))
            spared = true;
        else if (is_new || (entry->when >= oldest && entry->bytes <= room))
            room -= entry->bytes < room ? entry->bytes : room;
        else
            discard(root, entry, folder->part);
    }
    folder->room = room;
    buffer_free(&listed);
}
