/*
 * A source is a graph's file or directory on disk. These calls open it, keep other writers out,
 * notice changes by other programs, and save it so that a crash leaves the old graph or the new.
 */
#ifndef FORMATS_SOURCE_SOURCE_H
#define FORMATS_SOURCE_SOURCE_H

#include "formats/source/create.h"

#include <sys/statvfs.h>

/* One thread at a time, except for source_path, source_writable and source_statvfs. */
struct source;

enum source_access {
    SOURCE_READ,
    SOURCE_WRITE,         /* fails if it cannot be written */
    SOURCE_WRITE_IF_ABLE, /* or read-only with a notice; a second writer fails either way */
};

/* Follows symlinks now; all later access goes through a descriptor of the directory. */
struct source *source_open(const char *path, enum source_access access,
                           const struct notices *notices, struct error *err);
/* Locks it without reading it, for source_keep and source_restore. It may be damaged or gone. */
struct source *source_open_unread(const char *path, struct error *err);
void source_close(struct source *source);

const char *source_path(const struct source *source); /* absolute */
bool source_writable(const struct source *source);
/* EROFS, with how to get a copy that can be edited, if its format is only read. */
MUST_CHECK bool source_format_saves(const struct source *source, struct error *err);
struct permissions {
    uid_t owner;
    gid_t group;
    mode_t readers; /* S_IRGRP and S_IROTH, if those can read it */
};
struct permissions source_permissions(const struct source *source);
MUST_CHECK bool source_statvfs(const struct source *source, struct statvfs *out);
/* What was last opened or saved. Borrowed. */
struct container *source_container(const struct source *source);
/* Its bytes on disk. Borrowed. NULL for a directory, or if source_open_unread found nothing. */
const struct file *source_file(const struct source *source);
bool source_exists(const struct source *source);

/* Whether the path no longer holds what was last opened or saved. A few stats. */
bool source_changed(struct source *source);
/* Opens what the path holds now. If that fails, nothing changes and source_changed stays true. */
MUST_CHECK bool source_reload(struct source *source, const struct notices *notices,
                              struct error *err);

/* Durable when it returns true; otherwise the source is as it was. ESTALE if source_changed. */
MUST_CHECK bool source_save(struct source *source, const struct container *basis,
                            const struct graph *graph, struct error *err);
/* The same, with the bytes of `file`, whatever the source holds now. Reload afterwards. */
MUST_CHECK bool source_restore(struct source *source, const struct file *file, struct error *err);
MUST_CHECK bool source_restore_directory(struct source *source, int directory, struct error *err);
/* Keeps what was last opened or saved as `name` in `directory`: a hard link, or a synced copy. */
MUST_CHECK bool source_keep(struct source *source, int directory, const char *name,
                            struct error *err);
/* After renaming or removing what source_keep made, so that this is not taken for a change. */
void source_links_changed(struct source *source);

/*
 * A preview is what a save would give, with the source left as it is. It can be read, and be the
 * basis of a save. For a directory whose format makes none, this returns `basis`.
 */
struct container *source_preview(struct source *source, const struct container *basis,
                                 const struct graph *graph, struct error *err);
/* A preview of a file with one chunk replaced, read anew and checked in full. EINVAL if it is bad.
 */
struct container *source_preview_chunk(struct source *source, const struct container *basis,
                                       size_t index, struct span content, struct error *err);

#endif
