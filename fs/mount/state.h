/* All that one mount remembers between calls. It is used only under the tree's lock. */
#ifndef FS_MOUNT_STATE_H
#define FS_MOUNT_STATE_H

#include "fs/mount/entry.h"
#include "fs/mount/held_refusal.h"
#include "fs/mount/inode.h"
#include "fs/volume/volume.h"

#include <pthread.h>

#define RECENT_MAX 64

/* A tool's save is several calls. These remember the earlier ones for a short while. */
struct readers {
    LIST_HEAD(, reader) list;
    size_t count;
    size_t left_by_sweep;
    uint64_t swept_in; /* the serial of a snapshot */
};

struct recent_unlink {
    pid_t process; /* 0 with `at` 0: unused */
    struct place place;
    time_t at;
    struct snapshot *before; /* for an attribute: the graph that had it */
};

struct retried_open {
    bool waiting;
    int flags;
    pid_t thread;
};

struct refusal_log {
    struct draft *lines; /* one file that grows, so that `tail -f` can follow it */
    uint64_t count;
    uint64_t unreported; /* by `heliosfs status` */
    char last_failed_read[sizeof((struct error *)0)->message];
    double last_failed_at;
};

struct handle {
    struct inode *inode;
    struct content *content; /* a reader's version */
    struct draft *draft;     /* or the text that it shares */
    bool writes;
    atomic_bool notes_read;   /* its first read is still to be told to view_reads.h */
    pid_t reader;             /* the process to tell it of */
    struct bookmark bookmark; /* has a lock of its own */
    LIST_ENTRY(handle) link;
};

struct tree {
    pthread_mutex_t lock;
    pthread_mutex_t edit_lock;       /* taken first, and held through a whole call that may edit */
    struct container *basis_at_edit; /* so that a replaced file is closed outside `lock` */
    struct volume *volume;
    uint64_t inode_seed;
    uid_t owner;
    gid_t group;
    struct inode_table inodes;
    struct inode *root;
    LIST_HEAD(, handle) handles;
    LIST_HEAD(, listing) listings;
    LIST_HEAD(, draft) open_drafts;
    struct named_drafts named;
    struct refusal_log refusals;
    struct held_refusals held;
    struct listing *transaction_holder;
    struct readers readers;
    struct recent_unlink unlinks[RECENT_MAX];
    struct retried_open retries[RECENT_MAX];
    size_t next_unlink;
    size_t next_retry;
};

void tree_lock(struct tree *tree);
/* Returns `result`, to end a call in one line. */
int tree_unlock(struct tree *tree, int result);
/*
 * For a call that may change the graph, a draft's text, or which drafts are open or named. Such
 * calls take turns, and let go of the tree's lock for their slow steps: see volume_admit_readers.
 */
void tree_lock_to_edit(struct tree *tree);
int tree_end_edit(struct tree *tree, int result);
bool tree_is_locked(const struct tree *tree); /* by this thread; for assertions */
uint64_t tree_inode_number(const struct tree *tree, const struct place *place);

/* What a name stands for: a part of the graph, else a draft, else nothing. */
struct meaning {
    bool possible; /* `place` is set: the name could be a part of the graph */
    bool real;     /* and it is one now */
    struct place place;
    struct draft *draft;
};

#endif
