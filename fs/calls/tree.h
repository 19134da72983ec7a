/*
 * A volume as a filesystem, with no FUSE in it. Each call may come from any thread, and returns 0
 * or a positive errno. `thread` is the caller's, as FUSE names it.
 */
#ifndef FS_CALLS_TREE_H
#define FS_CALLS_TREE_H

#include "fs/calls/control.h"
#include "fs/content/content.h"
#include "fs/mount/entry.h"
#include "model/base/buffer.h"

#include <sys/stat.h>
#include <sys/statvfs.h>
#include <sys/types.h>

struct volume;
struct tree;
struct inode;
struct handle;
struct listing;

/* An inode that has one more reference, to be given back with tree_forget. */
struct found {
    struct inode *inode;
    struct stat stat;
    bool lasting; /* the name will always lead to it */
};

struct opened {
    struct handle *handle;
    bool cached;   /* its content never changes, so reads may use the page cache */
    bool watched;  /* but we need to see that it is read, so the cache starts empty */
    bool mappable; /* a scratch file: its pages may be cached, mapped, and written back later */
};

struct tree *tree_new(struct volume *volume, struct error *err);
/* Moves refused text, scratch files and unfinished edits to the state folder. */
void tree_free(struct tree *tree);
struct inode *tree_root(const struct tree *tree);

int tree_lookup(struct tree *tree, const struct entry *entry, struct found *found);
void tree_forget(struct tree *tree, struct inode *inode, uint64_t references);
/* A lookup's size may be provisional. This one is exact, and so may take a pass over the graph. */
int tree_stat(struct tree *tree, struct inode *inode, pid_t thread, struct stat *stat);
mode_t tree_mode(struct tree *tree, struct inode *inode);
int tree_statvfs(struct tree *tree, struct statvfs *out);
int tree_read_link(struct tree *tree, struct inode *inode, struct buffer *target);
/* Either may be NULL. Only scratch files keep a mode; a file keeps a time until its text changes.
 */
int tree_set_metadata(struct tree *tree, struct inode *inode, const mode_t *mode,
                      const struct timespec *modified, pid_t thread);

/* ESTALE asks the kernel to look the name up again, which it does once. */
int tree_open(struct tree *tree, struct inode *inode, int flags, pid_t thread,
              struct opened *opened);
int tree_create(struct tree *tree, const struct entry *entry, int flags, mode_t mode,
                struct found *found, struct opened *opened);
/* `direct`: the caller bypasses the page cache. Finish `ahead` after replying. */
int tree_read(struct tree *tree, struct handle *handle, uint64_t offset, size_t size, bool direct,
              struct buffer *out, struct read_ahead *ahead);
int tree_write(struct tree *tree, struct handle *handle, uint64_t offset, struct span bytes,
               bool append, pid_t thread);
/* `handle` is NULL for truncate(2). */
int tree_truncate(struct tree *tree, struct inode *inode, struct handle *handle, uint64_t size,
                  pid_t thread);
int tree_flush(struct tree *tree, struct handle *handle, pid_t thread);
int tree_sync(struct tree *tree, struct handle *handle);
void tree_release(struct tree *tree, struct handle *handle);

int tree_unlink(struct tree *tree, const struct entry *entry);
int tree_rename(struct tree *tree, const struct entry *from, const struct entry *to);
int tree_symlink(struct tree *tree, const struct entry *entry, const char *target,
                 struct found *found);
int tree_mkdir(struct tree *tree, const struct entry *entry, struct found *found);
int tree_rmdir(struct tree *tree, const struct entry *entry);

/* `stat` has the inode number and file type. Returns false, without the name, when it is full. */
typedef bool listing_visitor(void *context, const char *name, const struct stat *stat,
                             uint64_t next_offset);
int tree_open_listing(struct tree *tree, struct inode *inode, struct listing **listing);
int tree_list(struct tree *tree, struct listing *listing, uint64_t offset, listing_visitor *visit,
              void *context);
void tree_release_listing(struct tree *tree, struct listing *listing);
/* ENOTTY for what is not a request of control.h. Failures of a request are in the reply,
 * which comes in holding the request's argument. */
int tree_control(struct tree *tree, struct listing *listing, unsigned request, pid_t thread,
                 uid_t user, struct control_reply *reply);
void tree_pin(struct tree *tree, struct listing *listing, struct control_pin *pin);
void tree_fetch(struct tree *tree, struct listing *listing, struct control_fetch *fetch);

#endif
