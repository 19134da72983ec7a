/*
 * The lines of a view's file stand for the elements that it showed when it was read. If an edit has
 * since moved some in or out, writing those lines back would give values to the wrong ones.
 */
#ifndef FS_MOUNT_VIEW_READS_H
#define FS_MOUNT_VIEW_READS_H

#include "fs/mount/state.h"

/* A file was read, with a line for each slot that `present` has. It may be NULL. */
void view_reads_note(struct tree *tree, const struct place *place, const struct column *present);
/* Fails with EBUSY unless `view` has the elements that the draft's writer has seen in it. */
MUST_CHECK bool view_reads_check(struct tree *tree, const struct draft *draft,
                                 const struct view *view, struct error *err);
/* After an edit through the view: what its author read is used up. */
void view_reads_forget(struct tree *tree, const struct place *place);

#endif
