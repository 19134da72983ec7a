/*
 * What the kernel's node ids stand for. The page cache and the size belong to a node id, so each
 * version of a file is an inode of its own, and an open reader keeps the one it has.
 */
#ifndef FS_MOUNT_INODE_H
#define FS_MOUNT_INODE_H

#include "fs/content/content.h"
#include "fs/mount/draft.h"
#include "fs/volume/views.h"

struct inode {
    struct place place;
    uint64_t references; /* the kernel's lookups, and open handles */
    bool current;        /* a lookup of its place starts from it */
    LIST_ENTRY(inode) link;

    struct content *content; /* of a file in the graph */
    uint64_t size;           /* its size, which outlasts a content that was let go */
    bool unmeasured;         /* nobody has asked for that yet; see lookup.c */
    bool began_unmeasured;
    bool pins_view;
    TAILQ_ENTRY(inode) pin_link;
    struct timespec modified;
    struct stamp stamp;
    uint64_t snapshot; /* serial of the newest snapshot that `content` is known to be right for */
    unsigned readers;  /* that go through the page cache */

    struct draft *draft; /* if set, the content: a loose file's, or that of the writer who has it */
};

struct inode_table {
    void *current; /* tsearch, by place */
    LIST_HEAD(, inode) all;
    /* Those whose content holds the rows of a view or a past edit, oldest first. */
    TAILQ_HEAD(, inode) pinning;
    size_t pinning_count;
};

/* With no references. */
struct inode *inode_new(struct inode_table *table, const struct place *place, struct error *err);
void inode_set_content(struct inode_table *table, struct inode *inode,
                       const struct content *content);
/*
 * The kernel remembers inodes for as long as it likes. So that they do not keep every view that
 * was ever named in memory, this lets go of the content of those whose view has left the cache.
 */
void inode_table_unpin(struct inode_table *table, const struct views *views);
struct inode *inode_current(const struct inode_table *table, const struct place *place);
/* Replaces the current inode of that place. Out of memory, the place is left without one. */
void inode_make_current(struct inode_table *table, struct inode *inode);
/* Later lookups of the place get another inode. */
void inode_retire(struct inode_table *table, const struct place *place);
/* An unreferenced inode stays while it is current, to keep its mtime; by-id and views have too
 * many. */
void inode_forget(struct inode_table *table, struct inode *inode, uint64_t references);
void inode_table_free(struct inode_table *table);

#endif
