/*
 * What the files that implement state_folder.h share. Each source has a folder of its own there,
 * called its part, and a part has a subfolder for each kind of thing that is stored, called a
 * shelf.
 */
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

/* Open descriptors down to one shelf, or with NO_SHELF to the part. They hold the folder's lock. */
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
/* Makes any name safe as one visible file name. Released folders are named so: never change it. */
void state_safe_name(char out[SAFE_NAME_MAX + 1], const char *name);

uint64_t state_nanoseconds(struct timespec time);
uint64_t state_now(void);
uint64_t state_time_of(const char *name); /* 0 if the name does not start with a time */
void state_entry_name(char name[ENTRY_NAME_SIZE], uint64_t when, uint64_t size,
                      struct timespec modified);

/* Removes what is too old or does not fit, from kept/ last. Failures are ignored. */
void state_prune(struct state_folder *folder, int root, const char *just_kept);

#endif
