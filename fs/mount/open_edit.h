/* Turning what is written to a file into an edit. open_edit.c gives the rules. */
#ifndef FS_MOUNT_OPEN_EDIT_H
#define FS_MOUNT_OPEN_EDIT_H

#include "fs/mount/state.h"

/* From now on the draft's text is meant for `place`, worked out against `base`. */
void open_edit_start(struct tree *tree, struct draft *draft, const struct place *place,
                     const struct snapshot *base, pid_t thread);

/* These return the errno for the call, and take any draft, whether it edits or not. */
int open_edit_write(struct tree *tree, struct draft *draft, uint64_t offset, struct span bytes,
                    pid_t thread);
int open_edit_truncate(struct tree *tree, struct draft *draft, uint64_t size);
int open_edit_flush(struct tree *tree, struct draft *draft, pid_t thread);
/* The text is complete: commit it or refuse it. */
int open_edit_finish(struct tree *tree, struct draft *draft);
/* The same for fsync, after which more may be written. */
int open_edit_sync(struct tree *tree, struct draft *draft);
/* Before a transaction is saved: commits or refuses what it left unfinished. */
void open_edit_end_transaction(struct tree *tree);

#endif
