/*
 * What each process did a moment ago. Tools save in several calls, and a later one can only be
 * understood from the earlier: `sed -i` reads a file before it renames its new text over it, and
 * `mv` unlinks a file before it creates it again.
 */
#ifndef FS_MOUNT_RECENT_H
#define FS_MOUNT_RECENT_H

#include "fs/mount/state.h"

/* Remember that a thread found a file, as `snapshot` has it, and then opened it to read. */
MUST_CHECK bool recent_note_lookup(struct tree *tree, pid_t thread, const struct inode *inode,
                                   const struct snapshot *snapshot);
MUST_CHECK bool recent_note_read(struct tree *tree, pid_t thread, const struct inode *inode);
/* Marks which reads a new file's text may come from: the one still open, and all later ones. */
uint64_t recent_read_in_progress(const struct tree *tree, pid_t thread);
/* The graph as it was when the thread last opened `place`, if that was at or after `since`. */
const struct snapshot *recent_read_of(const struct tree *tree, pid_t thread,
                                      const struct place *place, uint64_t since);
/* Once a thread writes a file, its earlier read of it is not the source of later edits. */
void recent_forget_reads(struct tree *tree, pid_t thread, const struct place *place);
/* The attribute that the thread last opened to read, if `text` is a copy of it. Borrowed. */
const struct column *recent_read_copied(const struct tree *tree, pid_t thread, struct span text);

/* `before` is the graph with the dropped attribute; NULL for a file that stays, like table.tsv. */
void recent_note_unlink(struct tree *tree, pid_t thread, const struct place *place,
                        const struct snapshot *before);
/* The thread's own unlink of `place`, a moment ago; NULL if there was none. */
struct recent_unlink *recent_unlink_of(struct tree *tree, pid_t thread, const struct place *place);
void recent_unlink_forget(struct recent_unlink *unlink);

void recent_note_retry(struct tree *tree, pid_t thread, int flags);
/* The open that this thread is trying again; NULL if it is not. */
struct retried_open *recent_retry_of(struct tree *tree, pid_t thread);

void recent_free_reads(struct tree *tree);
void recent_free_calls(struct tree *tree);

#endif
