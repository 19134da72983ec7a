/*
 * The lines of a view's file stand for the elements that it showed when it was read. If an edit has
 * since moved some in or out, writing those lines back would give values to the wrong ones.
 */
#ifndef FS_MOUNT_VIEW_READS_H
#define FS_MOUNT_VIEW_READS_H

#include "fs/mount/state.h"

/* Whether the place's lines could go astray, so that reads of it have to be noted. */
bool view_reads_matter(const struct tree *tree, const struct place *place);
/* The process has read such a file, which had a line for each slot in `present`. */
void view_reads_note(struct tree *tree, const struct place *place, pid_t process,
                     const struct column *present);
/* Fails with EBUSY unless `view` has the elements that the draft's text was made for. */
MUST_CHECK bool view_reads_check(struct tree *tree, const struct draft *draft,
                                 const struct view *view, struct error *err);
/* The file has been written, so its own earlier reads are not the source of later text. */
void view_reads_use_up(struct tree *tree, const struct place *place);

#endif
