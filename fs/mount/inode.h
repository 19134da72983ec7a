/*
 * What the kernel's node ids stand for. The page cache and the size belong to a node id, so each
 * version of a file is an inode of its own, and an open reader keeps the one it has.
 */
#ifndef FS_MOUNT_INODE_H
#define FS_MOUNT_INODE_H

#include "fs/content/content.h"
#include "fs/mount/draft.h"

struct inode {
    struct place place;
    uint64_t references; /* the kernel's lookups, and open handles */
    bool current;        /* a lookup of its place starts from it */
    LIST_ENTRY(inode) link;

    struct content *content; /* of a file in the graph; measured */
    struct timespec modified;
    struct stamp stamp;
    uint64_t snapshot; /* serial of the newest snapshot that `content` is known to be right for */
    unsigned readers;  /* that go through the page cache */

    struct draft *draft; /* if set, the content: a loose file's, or that of the writer who has it */
};

struct inode_table {
    void *current; /* tsearch, by place */
    LIST_HEAD(, inode) all;
};

/* With no references. */
struct inode *inode_new(struct inode_table *table, const struct place *place, struct error *err);
struct inode *inode_current(const struct inode_table *table, const struct place *place);
/* Replaces the current inode of that place. Out of memory, the place is left without one. */
void inode_make_current(struct inode_table *table, struct inode *inode);
/* Later lookups of the place get another inode. */
void inode_retire(struct inode_table *table, const struct place *place);
/* An unreferenced inode stays while it is current, to keep its mtime; by-id has too many. */
void inode_forget(struct inode_table *table, struct inode *inode, uint64_t references);
void inode_table_free(struct inode_table *table);

#endif
