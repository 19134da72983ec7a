/* What the files that implement state_folder.h share. */
#ifndef FS_BACKUP_INTERNAL_H
#define FS_BACKUP_INTERNAL_H

#include "fs/backup/state_folder.h"

#include <limits.h>

#define SAFE_NAME_MAX 100
#define ENTRY_NAME_SIZE 128

extern const char *const shelf_names[SHELF_COUNT];

struct state_folder {
    int anchor;   /* the deepest directory above the folder that existed; -1 if there is none */
    size_t below; /* where the part of `path` that is relative to `anchor` starts */
    bool pruned;
    uint64_t room; /* bytes that were free after pruning, less those that we have kept since */
    char path[PATH_MAX];
    char part[ENTRY_NAME_SIZE];
    char source[PATH_MAX];
    enum shelf last_shelf;
    char last_kept[ENTRY_NAME_SIZE];
};

/* One shelf of our part, or with NO_SHELF just the part, with the whole folder locked. */
struct visit {
    int root;
    int part;
    int shelf;
};

MUST_CHECK bool state_enter(const struct state_folder *folder, enum shelf shelf, bool create,
                            struct visit *visit, struct error *err);
void state_leave(const struct visit *visit);
/* Opens one directory within the folder, never a symlink. Sets errno. */
int state_descend(int from, const char *name, bool create);
/* One step of a path, not hidden. Parts are found by such names, so the spelling cannot change. */
void state_safe_name(char out[SAFE_NAME_MAX + 1], const char *name);

uint64_t state_nanoseconds(struct timespec time);
uint64_t state_now(void);
uint64_t state_time_of(const char *name); /* 0 if the name does not start with a time */
void state_entry_name(char name[ENTRY_NAME_SIZE], uint64_t when, uint64_t size,
                      struct timespec modified);

/* Best effort. kept/ goes last, and an old small file outlives a newer one that does not fit. */
void state_prune(struct state_folder *folder, int root, const char *just_kept);

#endif
