/* Putting a draft's text into the graph, and taking it out again. open_edit.c says when. */
#ifndef FS_MOUNT_DRAFT_COMMIT_H
#define FS_MOUNT_DRAFT_COMMIT_H

#include "fs/mount/state.h"

bool draft_in_its_transaction(const struct tree *tree, const struct draft *draft);
/* Fails for a whole line that no later text could make right. */
MUST_CHECK bool draft_check_lines(struct tree *tree, struct draft *draft, struct error *err);
/* Commits as much as `state` allows. The draft stays dirty if the rest has to wait. */
MUST_CHECK bool draft_commit(struct tree *tree, struct draft *draft, enum writing state,
                             struct error *err);
/* All that it has committed, or only unconfirmed appends. False if some of it stays. */
bool draft_take_back(struct tree *tree, struct draft *draft, bool all);

#endif
