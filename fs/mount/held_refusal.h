/*
 * Some programs, polars among them, empty a file, close it, and then open it again to write it.
 * Emptying is refused, but telling of that waits a moment, in case it was only such a first step.
 */
#ifndef FS_MOUNT_HELD_REFUSAL_H
#define FS_MOUNT_HELD_REFUSAL_H

#include "fs/paths/place.h"

#include <pthread.h>
#include <sys/queue.h>

struct tree;

struct held_refusals {
    TAILQ_HEAD(, held_refusal) list; /* oldest first */
    pthread_cond_t changed;
    pthread_t timer;
    bool timer_runs;
    bool closing;
};

/* All of these are called under the tree's lock. */
void held_refusals_init(struct held_refusals *held);
/* False if it cannot be held, and so is for the caller to tell. */
bool held_refusal_add(struct tree *tree, const struct place *place, pid_t process,
                      const struct error *reason);
/* The process has emptied the file again, so the earlier time does not count. */
void held_refusal_withdraw(struct tree *tree, const struct place *place, pid_t process);
/* For whoever is about to look at the refusals, or to add to them. */
void held_refusals_tell(struct tree *tree);
/* Tells the rest. Lets go of the lock meanwhile. */
void held_refusals_close(struct tree *tree);

#endif
