/*
 * An open source and the graph it shows now. Every change goes through volume_commit.
 * One thread at a time: a mount holds its tree's lock. But see volume_admit_readers.
 */
#ifndef FS_VOLUME_VOLUME_H
#define FS_VOLUME_VOLUME_H

#include "fs/backup/state_folder.h"
#include "fs/content/content.h"
#include "fs/paths/children.h"
#include "fs/volume/history.h"
#include "fs/volume/options.h"
#include "fs/volume/views.h"

struct transaction {
    uint64_t serial; /* 0: there is none */
    pid_t owner;
    bool refused;
    struct snapshot *start;
};

struct volume {
    struct volume_options options;
    struct source *source;
    struct state_folder *state_folder; /* NULL if there is none to be had; `no_folder` says why */
    struct error no_folder;
    struct spill *spill; /* NULL until edits outgrow their share of the cache */
    struct snapshot *now;
    struct snapshot *original;
    struct container *basis; /* laid out most like `now`; behind it only in a transaction */
    struct roots roots;
    struct views views;
    struct history history;
    struct transaction transaction;
    bool source_kept;          /* since it was opened or last changed by another program */
    struct buffer undone_copy; /* while there is a redo: the path of a copy with all of its edits */
    _Atomic uint64_t saves;
    struct error unreadable; /* why a changed source has not been picked up; code 0 if it has */
    double next_reload;
    struct permissions permissions; /* the source's, as last seen */
    pthread_mutex_t *reader_lock;   /* what volume_admit_readers lets go of; NULL for nothing */
    pthread_mutex_t work_lock;      /* held instead of that */
    bool working;                   /* meanwhile */
};

/*
 * An edit puts these around its slow steps: printing, parsing and saving. In between, other threads
 * may read the volume, but none edits it or uses the source, and `now` and the history hold still.
 * The edit itself changes nothing that readers use, and keeps off `views`, `roots` and `basis`.
 */
void volume_admit_readers(struct volume *volume);
void volume_exclude_readers(struct volume *volume);

struct permissions volume_permissions(struct volume *volume);
/* Picks up a source that another program changed. */
void volume_refresh(struct volume *volume);
const struct rules *volume_rules(const struct volume *volume);
/* The graph as the source holds it: inside a transaction, as that began. */
const struct snapshot *volume_saved(const struct volume *volume);
/* The whole graph that the place's root starts from. For a past edit that is gone, the present. */
const struct snapshot *volume_snapshot(const struct volume *volume, const struct place *place);
/* Whether the place is in a view that leaves elements out. */
bool volume_hides(const struct volume *volume, const struct place *place);
/* All that `place` needs. Release it with place_data_release, also after a failure. */
MUST_CHECK bool volume_data(struct volume *volume, const struct place *place,
                            struct place_data *data, struct error *err);
/* The same, only to show that place: a view may not have worked out the other scope's elements. */
MUST_CHECK bool volume_data_to_read(struct volume *volume, const struct place *place,
                                    struct place_data *data, struct error *err);
/* What the place's root showed, or would show, of some snapshot. A new reference. */
struct view *volume_view(struct volume *volume, const struct place *place,
                         const struct snapshot *snapshot, struct error *err);
/* The place that `name` would be. `possible` is false if it could never be part of the tree. */
MUST_CHECK bool volume_find_child(struct volume *volume, const struct place *directory,
                                  const char *name, struct place *child, bool *possible,
                                  struct error *err);
/* Visits what is in a directory, but for the elements in by-id. */
MUST_CHECK bool volume_list(struct volume *volume, const struct place *directory,
                            place_visitor *visit, void *context, struct error *err);
/* Visits those, from slot `first`. */
MUST_CHECK bool volume_list_elements(struct volume *volume, const struct place *directory,
                                     uint64_t first, place_visitor *visit, void *context,
                                     struct error *err);
/* Unmeasured. ENOENT if there is no such file. Status and errors are the mount's to word. */
struct content *volume_render(struct volume *volume, const struct place *place, struct error *err);
/* For an edit: it admits readers. */
MUST_CHECK bool volume_print(struct volume *volume, const struct place *place, struct buffer *out,
                             struct error *err);
MUST_CHECK bool volume_has(struct volume *volume, const struct place *place, struct error *err);
bool volume_can_write(struct volume *volume, const struct place *place);
/* Keeps text in the state folder, and adds its path there to `path`. */
MUST_CHECK bool volume_rescue(struct volume *volume, const char *name, struct span text,
                              struct buffer *path, struct error *err);

/* EROFS, or EBUSY for a thread outside the running transaction. */
MUST_CHECK bool volume_admits(const struct volume *volume, pid_t thread, struct error *err);

struct change {
    const struct graph *graph;
    const struct container *basis; /* NULL unless the graph comes from a container of its own */
    const struct place *place;     /* for the log */
    struct program_name program;
    uint64_t author;      /* see history_step */
    struct timespec time; /* zero: now */
    bool takes_back;      /* the early part of an edit that is being refused */
};

/* Saves the change, unless a transaction is running. If it fails, nothing has changed. */
MUST_CHECK bool volume_commit(struct volume *volume, const struct change *change,
                              struct error *err);
/* The same, where `content` of the chunk at the change's place makes its graph. */
MUST_CHECK bool volume_commit_chunk(struct volume *volume, const struct change *change,
                                    struct span content, struct error *err);
/* Redoes so many edits, or undoes them if it is negative, in one save. Adds a sentence to `said`.
 */
MUST_CHECK bool volume_travel(struct volume *volume, int64_t steps, struct buffer *said,
                              struct error *err);

MUST_CHECK bool volume_begin(struct volume *volume, pid_t owner, struct error *err);
/* Saves the transaction, and adds what that removed to `said`; or abandons it and says why. */
MUST_CHECK bool volume_finish(struct volume *volume, struct buffer *said, struct error *err);
void volume_abandon(struct volume *volume);

#endif
