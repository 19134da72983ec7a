/*
 * Saving a volume: what commit.c, undo.c and transaction.c share.
 *
 * Invariants
 * 1. Outside a transaction, `now` is what the source holds. It moves only after a save has
 *    succeeded, and all that could fail is done before that save.
 * 2. Inside one, commits move `now` alone. Its end either saves once or puts `now` back.
 * 3. The first save that removes anything fails unless the source has been kept in the state
 *    folder. Later ones, and undo, keep it if they can, and say so if they cannot.
 * 4. A save that removes anything says how much, and how to take it back.
 */
#ifndef FS_VOLUME_SAVE_H
#define FS_VOLUME_SAVE_H

#include "fs/volume/volume.h"

struct save {
    const struct container *basis;
    const struct snapshot *before;
    const struct snapshot *after;
    enum shelf shelf; /* to keep the source on first */
    bool kept;        /* set by save_source */
};

/* These two admit readers. */
MUST_CHECK bool save_source(struct volume *volume, struct save *save, struct error *err);
/* The same for an edit: also chooses the shelf, tells of a removal, and adds to the history. */
MUST_CHECK bool save_as_step(struct volume *volume, const struct change *change,
                             struct save *saving, struct buffer *said, struct error *err);

MUST_CHECK bool save_removes(const struct snapshot *before, const struct snapshot *after,
                             bool *removes, struct error *err);
enum shelf save_shelf_for_removal(const struct volume *volume);
/* `way_back` is the command that takes it back. Also adds the words to `said`, unless NULL. */
void save_tell_removal(const struct volume *volume, const char *path, const struct tally *tally,
                       const char *way_back, struct buffer *said);

/* Makes `snapshot`, which it takes over, the one that the volume shows. */
void volume_show(struct volume *volume, struct snapshot *snapshot, const struct container *basis);
/* A new snapshot of an earlier one's graph, so that mtimes still move forward. */
struct snapshot *volume_snapshot_again(const struct volume *volume, const struct snapshot *earlier,
                                       struct error *err);

#endif
