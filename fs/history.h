/* The edits that undo can take back, bounded in number and in the memory they hold. */
#ifndef FS_HISTORY_H
#define FS_HISTORY_H

#include "fs/snapshot.h"

#include <sys/queue.h>

struct history_step {
    TAILQ_ENTRY(history_step) link;
    struct snapshot *before;
    uint64_t author; /* the next change by the same author is part of this step; 0: none is */
    size_t bytes;
    char what[];
};

struct history {
    TAILQ_HEAD(history_steps, history_step) steps; /* newest first */
    size_t count;
    size_t bytes;
    size_t limit;
};

void history_init(struct history *history, size_t limit);
void history_clear(struct history *history);
/* Made before the save, so that nothing can fail after it. Freed by history_step_free. */
struct history_step *history_step_new(const struct snapshot *before, const struct snapshot *after,
                                      uint64_t author, const char *what, struct error *err);
void history_step_free(struct history_step *step);
/* Takes over `step`, which led to `after`. The newest step stays, whatever its size. */
void history_add(struct history *history, struct history_step *step, const struct snapshot *after);
void history_drop_newest(struct history *history);

#endif
