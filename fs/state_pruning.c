/* Holding the state folder to its age and size. */
#include "formats/folder.h"
#include "fs/state_shelves.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#define ENTRY_PATH_SIZE (2 * NAME_MAX + 16)

struct entry {
    uint64_t when;
    uint64_t bytes;
    bool kept;
    char path[ENTRY_PATH_SIZE];
};

static void list_shelf(int root, const char *part, enum shelf shelf, struct buffer *entries)
{
    char path[NAME_MAX + 12];
    (void)snprintf(path, sizeof path, "%s/%s", part, shelf_names[shelf]);
    int above = state_descend(root, part, false);
    if (above < 0)
        return;
    DIR *listing = state_listing(above, shelf_names[shelf]);
    close(above);
    if (!listing)
        return;
    for (const struct dirent *item; (item = readdir(listing));) {
        struct stat status;
        if (strcmp(item->d_name, ".") == 0 || strcmp(item->d_name, "..") == 0 ||
            fstatat(dirfd(listing), item->d_name, &status, AT_SYMLINK_NOFOLLOW) != 0 ||
            !(S_ISREG(status.st_mode) || S_ISDIR(status.st_mode)))
            continue;
        uint64_t when = shelf == SHELF_RESCUED ? 0 : state_time_of(item->d_name);
        struct entry entry = {.when = when ? when : state_nanoseconds(status.st_mtim),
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
    DIR *parts = state_listing(root, ".");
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
    uint64_t oldest = state_now() - NANOSECONDS * 86400 * STATE_DAYS_MAX;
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
