/*
 * $XDG_STATE_HOME/heliosfs: kept sources and rescued text, bounded in age and size.
 *
 * Later releases must be able to read this layout:
 *
 *   NAME-HASH/                the source's file name, cut short, and path_hash of its path in hex
 *     path                    that path and a newline, for people
 *     kept/WHEN_SIZE_MTIME    the source before a mount's first removal. It may be a hard link
 *                             that another program can write to, so it counts only while it has
 *                             this size and mtime
 *                             (a directory is always a copy, of the members that hold the graph)
 *     versions/WHEN_SIZE_MTIME  likewise before each later removal, for a source that is one file
 *     replaced/WHEN[_SIZE_MTIME]  what an undo or a restore replaced, or a kept file that no longer
 *                             counts
 *     rescued/NAME            refused text, scratch files, and graphs that could not be saved
 *
 * WHEN and MTIME are nanoseconds since 1970. The highest WHEN is the newest. Whoever changes the
 * folder holds an flock on it.
 */
#ifndef FS_BACKUP_STATE_FOLDER_H
#define FS_BACKUP_STATE_FOLDER_H

#include "formats/source/source.h"

/* What the whole folder may hold, besides the newest copy in kept/, which always stays. */
#define STATE_DAYS_MAX 30
#define STATE_BYTES_MAX ((uint64_t)2 << 30)

enum shelf {
    SHELF_KEPT,
    SHELF_VERSIONS,
    SHELF_REPLACED,
    SHELF_RESCUED,
    SHELF_COUNT,
    NO_SHELF = SHELF_COUNT,
};

/* The part of the folder that belongs to one source. One thread at a time. */
struct state_folder;

/* Opens a directory above the folder at once, since our own mount may later cover its path. */
struct state_folder *state_folder_open(const char *source_path, struct error *err);
void state_folder_close(struct state_folder *folder);

/* Keeps the source as it is on disk now, and holds the whole folder to its bounds. */
MUST_CHECK bool state_folder_keep(struct state_folder *folder, enum shelf shelf,
                                  struct source *source, struct error *err);
/* Adds the path of what was kept last. */
void state_folder_print_last(const struct state_folder *folder, struct buffer *path);
/*
 * After a failed save, what was kept last is just the unchanged source, and `undo` would seem to do
 * nothing. Drops it and returns true, unless the source has changed after all.
 */
bool state_folder_drop_needless(struct state_folder *folder, struct source *source);

/* Adds a line for each copy of the source, oldest first and numbered from 1. */
MUST_CHECK bool state_folder_list(struct state_folder *folder, struct buffer *lines,
                                  struct error *err);
/*
 * Puts back the copy with that number. With UNDO_COPY, that is the newest in kept/, which is then
 * used up. What it replaces stays in the folder, named in a notice.
 */
#define UNDO_COPY 0
MUST_CHECK bool state_folder_restore(struct state_folder *folder, const char *source_path,
                                     uint64_t number, const struct notices *notices,
                                     struct error *err);
/* A file without a name on the folder's disk, open for reading and writing; -1 if there is none. */
int state_folder_nameless_file(const struct state_folder *folder);
/* Adds the path of the folder that rescued text goes to. */
void state_folder_print_rescued(const struct state_folder *folder, struct buffer *path);
/* Stores text under a safe, unused name like `name`, and adds its full path to `path`. */
MUST_CHECK bool state_folder_rescue(struct state_folder *folder, const char *name, struct span text,
                                    struct buffer *path, struct error *err);
/* The same for a graph, which is named like the source. */
MUST_CHECK bool state_folder_rescue_graph(struct state_folder *folder, const struct format *format,
                                          const struct graph *graph, struct buffer *path,
                                          struct error *err);

#endif
