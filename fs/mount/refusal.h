/* Telling users what failed, and keeping their text. Each returns the errno for the call. */
#ifndef FS_MOUNT_REFUSAL_H
#define FS_MOUNT_REFUSAL_H

#include "fs/mount/state.h"

struct refusal {
    const struct place *directory;
    const char *name;
    const struct error *reason;
    struct span text;  /* kept in .heliosfs/refused, if there is any */
    bool appended;     /* the text is only what was added to the file */
    bool outsider;     /* to the running transaction, which it therefore does not spoil */
    bool partly_saved; /* an earlier part of the edit could not be taken back */
};

/* `kept`, unless NULL, gets a reference to the kept text, or NULL. */
int refuse(struct tree *tree, const struct refusal *refusal, struct draft **kept);
/* The same, but ahead of the refusals that are being held back. */
int refusal_record(struct tree *tree, const struct refusal *refusal, struct draft **kept);
int refuse_entry(struct tree *tree, const struct entry *entry, const struct error *reason);
bool is_outsider(const struct tree *tree, pid_t thread);
/* 0 if the thread may write to this name now; otherwise it is refused. */
int refuse_outsider(struct tree *tree, const struct place *directory, const char *name,
                    pid_t thread);
/* For a lookup or a read. What is simply not there, or was interrupted, is not logged. */
int report_failed_read(struct tree *tree, const struct place *place, const struct error *reason);

/* Moves a draft's text to the state folder, with a notice. */
void rescue_draft(struct tree *tree, const struct draft *draft, const struct place *directory,
                  const char *name);

#endif
