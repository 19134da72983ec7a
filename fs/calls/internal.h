/* What the files that implement tree.h share. All of it is used under the tree's lock. */
#ifndef FS_CALLS_INTERNAL_H
#define FS_CALLS_INTERNAL_H

#include "fs/calls/tree.h"
#include "fs/mount/state.h"
#include "model/remote/sender.h"

/* An open directory. */
struct listing {
    LIST_ENTRY(listing) link;
    struct tree *tree;
    struct place place;
    struct buffer names;
    struct buffer entries;       /* of listing.c's struct listed */
    struct graph_sender *pinned; /* by CONTROL_PIN, or NULL */
};

void tree_describe(struct tree *tree, struct inode *inode, struct stat *stat);

int tree_meaning(struct tree *tree, const struct entry *entry, struct meaning *meaning);
/* Whether a name that is no part of the graph may be a scratch file's, however it is created. */
bool tree_is_scratch_name(struct tree *tree, const struct entry *entry);
/* These give the inode a reference. tree_find_place lets go of the lock while it prints. */
int tree_find_place(struct tree *tree, const struct place *place, pid_t thread,
                    struct found *found);
int tree_find_draft(struct tree *tree, struct draft *draft, struct found *found);

/* Makes the inode's size and mtime exact. May let go of the lock. */
int tree_measure(struct tree *tree, struct inode *inode, pid_t thread);

/* Once a draft's text is in the graph, gives the file its stamp. May let go of the lock. */
void tree_pass_on_stamp(struct tree *tree, struct draft *draft, pid_t thread);
/* The open draft because of which the file reads as empty; NULL if there is none. */
struct draft *tree_truncating_draft(const struct tree *tree, const struct place *place);

/* A writer's handle on an inode that has a draft. */
int tree_open_draft(struct tree *tree, struct inode *inode, struct opened *opened);
void tree_free_handles(struct tree *tree);
void tree_free_listings(struct tree *tree);

#endif
