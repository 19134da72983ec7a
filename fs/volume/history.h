/*
 * A mount's edits in order: the log, and what undo and redo move along. The newest steps hold a
 * snapshot each, within a bound on their memory; older ones are only lines of the log.
 */
#ifndef FS_VOLUME_HISTORY_H
#define FS_VOLUME_HISTORY_H

#include "fs/callers/process.h"
#include "fs/volume/snapshot.h"
#include "model/edit/tally.h"

#include <sys/queue.h>

struct history_step {
    TAILQ_ENTRY(history_step) link;
    /* The graph before the step, or after it once it is undone. NULL when out of undo's reach. */
    struct snapshot *other;
    size_t bytes;
    uint64_t number;
    uint64_t author; /* the next change by the same author is part of this step; 0: none is */
    struct timespec time;
    struct program_name program;
    struct tally tally;
    char path[]; /* of the edited file; empty for a transaction */
};

struct history {
    TAILQ_HEAD(history_steps, history_step) steps; /* oldest first */
    struct history_step *newest;                   /* of those that are not undone; may be NULL */
    size_t count;
    size_t undoable;
    size_t redoable;
    size_t bytes;
    size_t limit;
};

void history_init(struct history *history, size_t limit);
void history_clear(struct history *history);
/* Ends undo and redo, but keeps the log. */
void history_forget_graphs(struct history *history);

/* The step that a change by this author is part of; NULL if it starts a new one. */
const struct history_step *history_continued(const struct history *history, uint64_t author);
/* Made before the save, so that nothing can fail after it. Freed by history_step_free. */
struct history_step *history_step_new(const struct snapshot *before, const struct snapshot *after,
                                      const char *path, struct error *err);
void history_step_free(struct history_step *step);
/* Takes over `step`, which led to `after`, and ends redo. The newest step can always be undone. */
void history_add(struct history *history, struct history_step *step, const struct snapshot *after);

/* The last step that going this far would cross: back if negative. It must be within reach. */
const struct history_step *history_reach(const struct history *history, int64_t steps);
/* Goes there from `now`, once the source has been saved. */
void history_travel(struct history *history, int64_t steps, const struct snapshot *now);

/* The graph after an edit, or before the first for 0; NULL if neither undo nor redo reaches it. */
const struct snapshot *history_after(const struct history *history, uint64_t edit,
                                     const struct snapshot *saved);
static inline uint64_t history_position(const struct history *history)
{
    return history->newest ? history->newest->number : 0;
}

/* A line for each step: number, time, program, path, what changed, and "undone" if it is. */
void history_print(const struct history *history, struct buffer *out);

#endif
