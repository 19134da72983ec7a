/*
 * A root says which graph a tree shows: the one that was mounted, the one after some edit, or a
 * view of another root. NULL stands for the graph as it is now. Equal roots are the same pointer.
 */
#ifndef FS_PATHS_ROOT_H
#define FS_PATHS_ROOT_H

#include "model/view/view.h"

#include <sys/queue.h>

enum root_kind {
    ROOT_ORIGINAL,
    ROOT_PAST,
    ROOT_VIEW,
};

/* Shared. Whatever keeps a place beyond one call retains its root. */
struct root {
    struct shared shared;
    enum root_kind kind;
    struct root *parent;   /* of a view */
    struct view_step step; /* of a view */
    uint64_t edit;         /* of a past graph */
    uint64_t hash;         /* of its whole path */
    struct buffer reads;   /* the last reads of its files: see fs/mount/view_reads.h */
    LIST_ENTRY(root) link;
};

/* The roots that have been named. Starts as {0}. One thread at a time. */
struct roots {
    void *by_path; /* tsearch */
    LIST_HEAD(, root) all;
    size_t count;
    size_t left_by_sweep;
};

struct root *root_original(void);
/* Borrowed until the next sweep; NULL for want of memory. */
struct root *roots_past(struct roots *roots, uint64_t edit);
struct root *roots_view(struct roots *roots, const struct root *parent, struct view_step step);
/* Now and then, frees those that nothing retains. */
void roots_sweep(struct roots *roots);
void roots_free(struct roots *roots);

/* The root that its chain of views starts from: original, past, or NULL. */
const struct root *root_base(const struct root *root);
unsigned root_depth(const struct root *root); /* how many views it chains */
bool root_hides(const struct root *root);     /* whether one of them leaves elements out */

#endif
