/*
 * Working in an open directory: its files, and copying, syncing or removing all that is below it.
 * Such a walk follows no symlink and stops at mount points.
 */
#ifndef FORMATS_IO_FOLDER_H
#define FORMATS_IO_FOLDER_H

#include "formats/io/file.h"

#include <sys/stat.h>

/* Where source/replace_in_place.c works inside a source. Copies of a folder leave it out. */
#define WORK_FOLDER ".heliosfs-work"
#define PENDING_NAME "pending"

/* A graph's directory as a format gets it. Do not keep it: after a save the source may be another
 * directory. */
struct folder {
    int descriptor;
    const char *name; /* for messages */
    bool writable;    /* we are its one writer, and nothing stands in the way */
    const struct notices *notices;
    const struct folder *twin_of; /* the source, if this is a copy that will replace it */
    const char *model;            /* in such a copy, new files take this member's owner and mode */
    unsigned parts; /* in a new graph, how many files each table gets; 0: as the format likes */
};

int folder_descend(int directory, const char *path); /* a descriptor, or -1 and errno */
/* Opens the new content of an unfinished save in place, to be read instead. -1 if there is none. */
int folder_pending(int directory);
bool folder_has(int directory, const char *path);
bool folder_is_mount_point(int directory, const char *path);
/* Gives one open file or directory the mode, attributes and, if we may, the owner of another. */
MUST_CHECK bool metadata_copy(int from, int to, const char *name, struct error *err);
/* Checks those of `paths`, ending in NULL, that exist. Missing write bits stop root too. */
MUST_CHECK bool folder_members_writable(const struct folder *folder, const char *const *paths,
                                        struct error *err);
/* With `twin_of`: whether the source's permissions let this member and its directory change. */
MUST_CHECK bool folder_may_change(const struct folder *folder, const char *path, struct error *err);
/* A regular file, for reading, named "FOLDER/PATH". ENOENT if there is none. */
struct file *folder_open_file(const struct folder *folder, const char *path, struct error *err);
/*
 * A new empty file for reading and writing, or -1. Makes the directories above it. An existing
 * file is unlinked, not truncated, and the new one gets its owner, mode and attributes.
 */
int folder_new_file(const struct folder *folder, const char *path, struct error *err);
MUST_CHECK bool folder_write_file(const struct folder *folder, const char *path,
                                  struct span content, struct error *err);

struct folder_entry {
    int directory;
    const char *name;
    struct stat status;
};

typedef bool folder_visitor(void *context, const struct folder_entry *entry, struct error *err);
/* Visits what is directly in `path`, in no order. */
MUST_CHECK bool folder_list(int directory, const char *path, folder_visitor *visit, void *context,
                            struct error *err);

struct folder_copy {
    bool link;   /* files become hard links where the filesystem allows */
    bool follow; /* a symlink to a file, or one of `names` to a directory, becomes a copy of that */
    const char *const *names; /* of entries at the top, ending in NULL; NULL stands for all */
    bool except;              /* take all but `names` */
};

bool folder_copy_takes(const struct folder_copy *how, const char *name);
/* Into an existing directory, which gets the owner and mode of `from`. Syncs nothing. */
MUST_CHECK bool folder_copy(int from, int to, struct folder_copy how, struct error *err);
MUST_CHECK bool folder_sync(int directory, struct error *err); /* with all that is in it */
bool folder_remove(int directory, const char *path);           /* a file or a tree; best effort */
uint64_t folder_bytes(int directory, const char *path);        /* of a file or a tree */
/* Hashes of inodes, sizes and mtimes, to notice changes: of `paths`, or of all files below them. */
uint64_t folder_stamp(int directory, const char *const *paths);
uint64_t folder_stamp_trees(int directory, const char *const *paths);

#endif
