/* Making and freeing a tree, and what stat and its kin say of its inodes. */
#include "fs/calls/internal.h"
#include "fs/mount/recent.h"
#include "fs/mount/refusal.h"
#include "model/base/hash.h"

#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

#define IO_SIZE (1 << 20) /* tools read and write this much at a time */

struct tree *tree_new(struct volume *volume, struct error *err)
{
    struct tree *tree = calloc(1, sizeof *tree);
    if (!tree) {
        error_memory(err);
        return NULL;
    }
    tree->lock = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
    tree->edit_lock = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
    tree->volume = volume;
    tree->inode_seed = hash_span(span_of(source_path(volume->source)), 0);
    tree->owner = getuid();
    tree->group = getgid();
    held_refusals_init(&tree->held);
    TAILQ_INIT(&tree->named.by_age);
    TAILQ_INIT(&tree->inodes.pinning);
    struct draft *errors = draft_new(
        S_IFREG | 0444, tree_inode_number(tree, &(struct place){.kind = PLACE_ERRORS}), err);
    tree->root = errors ? inode_new(&tree->inodes, &(struct place){.kind = PLACE_ROOT}, err) : NULL;
    if (!tree->root) {
        release(errors);
        free(tree);
        return NULL;
    }
    errors->sealed = true;
    errors->modified = volume->original->time;
    tree->refusals.lines = errors;
    tree->root->references = 1;
    return tree;
}

static void rescue_texts(struct tree *tree)
{
    /* Their writers were cut off, so none of this was acknowledged, and it may be half a table. */
    for (struct draft *draft = LIST_FIRST(&tree->open_drafts); draft;
         draft = LIST_NEXT(draft, open_link)) {
        struct place directory = place_parent(&draft->edit.place);
        if (draft->edits && draft->edit.dirty && !draft->named)
            rescue_draft(tree, draft, &directory, place_base_name(&draft->edit.place));
    }
    for (struct draft *draft = TAILQ_FIRST(&tree->named.by_age), *next; draft; draft = next) {
        next = TAILQ_NEXT(draft, named_link);
        rescue_draft(tree, draft, &draft->directory, draft->name.text);
        draft_drop_name(&tree->named, draft);
    }
}

void tree_free(struct tree *tree)
{
    tree_lock(tree);
    held_refusals_close(tree);
    rescue_texts(tree);
    tree_free_handles(tree);
    tree_free_listings(tree);
    recent_free_reads(tree);
    recent_free_calls(tree);
    inode_table_free(&tree->inodes);
    release(tree->refusals.lines);
    tree_unlock(tree, 0);
    pthread_mutex_destroy(&tree->lock);
    pthread_mutex_destroy(&tree->edit_lock);
    free(tree);
}

struct inode *tree_root(const struct tree *tree)
{
    return tree->root;
}

/* Where the kernel checks modes for other users, the root admits those who can read the source. */
static void guard_root(const struct tree *tree, struct stat *stat)
{
    struct permissions source = volume_permissions(tree->volume);
    if (source.readers == S_IRGRP && tree->volume->options.checks_modes)
        stat->st_gid = source.group;
    stat->st_mode &= ~(mode_t)(S_IRWXG | S_IRWXO);
    stat->st_mode |= source.readers | source.readers >> 2;
}

static uint64_t size_of_draft(const struct inode *inode)
{
    const struct append_log *log = &inode->draft->edit.log;
    return (log->omits_old ? inode->size + log->earlier.size : 0) + inode->draft->text.size;
}

void tree_describe(struct tree *tree, struct inode *inode, struct stat *stat)
{
    const struct place *place = &inode->place;
    *stat = (struct stat){.st_nlink = 1, /* for a directory: not counted, as on btrfs */
                          .st_uid = tree->owner,
                          .st_gid = tree->group,
                          .st_blksize = IO_SIZE};
    if (inode->draft) {
        stat->st_ino = inode->draft->inode;
        stat->st_mode = inode->draft->mode;
        stat->st_size = (off_t)size_of_draft(inode);
        stat->st_mtim = inode->draft->modified;
    } else {
        bool directory = place_is(place, DIRECTORY);
        stat->st_ino = tree_inode_number(tree, place);
        stat->st_mode = (directory ? S_IFDIR | 0555 : S_IFREG | 0444) |
                        (volume_can_write(tree->volume, place) ? S_IWUSR : 0);
        stat->st_size = (off_t)inode->size;
        stat->st_mtim = directory ? volume_snapshot(tree->volume, place)->time : inode->modified;
    }
    if (inode == tree->root)
        guard_root(tree, stat);
    stat->st_ctim = stat->st_mtim;
    struct stamp stamp = inode->draft ? inode->draft->stamp : inode->stamp;
    if (stamp.set)
        stat->st_mtim = stamp.time;
    stat->st_atim = stat->st_mtim;
    stat->st_blocks = (stat->st_size + 511) / 512;
}

int tree_stat(struct tree *tree, struct inode *inode, pid_t thread, struct stat *stat)
{
    tree_lock(tree);
    int result = tree_measure(tree, inode, thread);
    tree_describe(tree, inode, stat);
    return tree_unlock(tree, result);
}

mode_t tree_mode(struct tree *tree, struct inode *inode)
{
    struct stat stat;
    tree_lock(tree);
    tree_describe(tree, inode, &stat);
    tree_unlock(tree, 0);
    return stat.st_mode;
}

void tree_forget(struct tree *tree, struct inode *inode, uint64_t references)
{
    tree_lock(tree);
    struct draft *draft = retain(inode->draft); /* a long text is slow to free */
    if (inode != tree->root)
        inode_forget(&tree->inodes, inode, references);
    tree_unlock(tree, 0);
    release(draft);
}

int tree_statvfs(struct tree *tree, struct statvfs *out)
{
    if (!source_statvfs(tree->volume->source, out))
        return EIO;
    out->f_namemax = SPELLING_MAX;
    return 0;
}

int tree_read_link(struct tree *tree, struct inode *inode, struct buffer *target)
{
    tree_lock(tree);
    if (!inode->draft || !S_ISLNK(inode->draft->mode))
        return tree_unlock(tree, EINVAL);
    buffer_add(target, inode->draft->text.data, inode->draft->text.size);
    return tree_unlock(tree, buffer_text(target) ? 0 : ENOMEM);
}

void tree_pass_on_stamp(struct tree *tree, struct draft *draft, pid_t thread)
{
    const struct pending_edit *edit = &draft->edit;
    if (!draft->stamp.set || !draft->edits || draft->named || edit->dirty || edit->refused ||
        edit->refusal != 0)
        return;
    struct stamp stamp = draft->stamp;
    struct place place = edit->place;
    struct error ignored;
    struct found found;
    if (!volume_has(tree->volume, &place, &ignored) ||
        tree_find_place(tree, &place, thread, &found) != 0)
        return;
    found.inode->stamp = stamp;
    inode_forget(&tree->inodes, found.inode, 1);
}

/* An inode that began unmeasured may stand beside the one that lookups find for its version. */
static void stamp_version(struct tree *tree, struct inode *inode, struct timespec time)
{
    inode->stamp = (struct stamp){true, time};
    struct inode *current = inode_current(&tree->inodes, &inode->place);
    if (current && current->snapshot == inode->snapshot)
        current->stamp = inode->stamp;
}

int tree_set_metadata(struct tree *tree, struct inode *inode, const mode_t *mode,
                      const struct timespec *modified, pid_t thread)
{
    tree_lock(tree);
    int result = tree_measure(tree, inode, thread);
    if (result != 0)
        return tree_unlock(tree, result);
    struct draft *draft = inode->draft;
    if (draft && !draft->edits && !draft->sealed && mode)
        draft->mode = (draft->mode & S_IFMT) | (*mode & 0777);
    if (modified && draft && !draft->sealed) {
        draft->stamp = (struct stamp){true, *modified};
        tree_pass_on_stamp(tree, draft, thread);
    } else if (modified && !draft && !root_base(inode->place.root)) {
        stamp_version(tree, inode, *modified);
    }
    return tree_unlock(tree, 0);
}
