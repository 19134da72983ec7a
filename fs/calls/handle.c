/* Opening, reading, writing and closing files. */
#include "fs/calls/internal.h"
#include "fs/mount/open_edit.h"
#include "fs/mount/recent.h"
#include "fs/mount/refusal.h"
#include "fs/mount/view_reads.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>

static struct handle *handle_new(struct tree *tree, struct inode *inode, struct error *err)
{
    struct handle *handle = calloc(1, sizeof *handle);
    if (!handle) {
        error_memory(err);
        return NULL;
    }
    handle->inode = inode;
    handle->bookmark = NO_BOOKMARK;
    handle->draft = retain(inode->draft);
    inode->references++;
    LIST_INSERT_HEAD(&tree->handles, handle, link);
    return handle;
}

static bool is_scratch(const struct draft *draft)
{
    return draft && !draft->edits && !draft->sealed;
}

int tree_open_draft(struct tree *tree, struct inode *inode, struct opened *opened)
{
    struct error err;
    struct handle *handle = handle_new(tree, inode, &err);
    if (!handle)
        return err.code;
    *opened = (struct opened){.handle = handle, .mappable = is_scratch(inode->draft)};
    handle->writes = true;
    if (handle->draft->opens++ == 0)
        LIST_INSERT_HEAD(&tree->open_drafts, handle->draft, open_link);
    return 0;
}

static void handle_free(struct tree *tree, struct handle *handle)
{
    if (handle->writes && --handle->draft->opens == 0)
        LIST_REMOVE(handle->draft, open_link);
    if (handle->content)
        handle->inode->readers--;
    LIST_REMOVE(handle, link);
    bookmark_free(&handle->bookmark);
    release(handle->content);
    release(handle->draft);
    inode_forget(&tree->inodes, handle->inode, 1);
    free(handle);
}

void tree_free_handles(struct tree *tree)
{
    for (struct handle *handle = LIST_FIRST(&tree->handles), *next; handle; handle = next) {
        next = LIST_NEXT(handle, link);
        handle_free(tree, handle);
    }
}

static void note_first_read(struct tree *tree, struct handle *handle)
{
    if (atomic_exchange(&handle->notes_read, false))
        view_reads_note(tree, &handle->inode->place, handle->reader, content_rows(handle->content));
}

static int open_reader(struct tree *tree, struct inode *inode, pid_t thread, struct opened *opened)
{
    struct error err;
    if (!inode->draft && !inode->content)
        return ESTALE; /* it was let go since the lookup */
    if (!inode->draft && !recent_note_read(tree, thread, inode))
        return ENOMEM;
    if (!(opened->handle = handle_new(tree, inode, &err)))
        return err.code;
    struct draft *truncating = inode->draft ? NULL : tree_truncating_draft(tree, &inode->place);
    bool empty = !inode->unmeasured && inode->size == 0;
    if (truncating && empty)
        writers_note_empty_read(&truncating->edit.writers, thread);
    opened->mappable = is_scratch(inode->draft);
    opened->cached = !inode->draft;
    if (opened->cached) {
        opened->handle->content = retain(inode->content);
        inode->readers++;
    }
    /* Not at the open, since rsync opens a file that it replaces without reading it. */
    if (opened->cached && content_rows(inode->content) && view_reads_matter(tree, &inode->place)) {
        opened->handle->reader = process_of(thread).id;
        opened->handle->notes_read = opened->watched = true;
        if (empty)
            note_first_read(tree, opened->handle);
    }
    return 0;
}

/*
 * Gives the inode to a writer, whose changes nobody else may see. Later lookups get a new inode
 * with the file's present content and mtime.
 */
static void claim(struct tree *tree, struct inode *inode, struct draft *draft)
{
    struct error ignored;
    struct inode *successor =
        inode->current ? inode_new(&tree->inodes, &inode->place, &ignored) : NULL;
    if (successor) {
        inode_set_content(&tree->inodes, successor, inode->content);
        successor->modified = inode->modified;
        successor->stamp = inode->stamp;
        successor->snapshot = inode->snapshot;
        inode_make_current(&tree->inodes, successor);
        inode_forget(&tree->inodes, successor, 0);
    } else if (inode->current) {
        inode_retire(&tree->inodes, &inode->place);
    }
    release(inode->draft);
    inode->draft = retain(draft);
}

static int may_write(struct tree *tree, const struct place *place, pid_t thread)
{
    struct volume *volume = tree->volume;
    struct place directory = place_parent(place);
    struct error err;
    volume_refresh(volume);
    if (!volume_has(volume, place, &err))
        return report_failed_read(tree, place, &err);
    if (!volume_can_write(volume, place))
        return source_writable(volume->source) ? EACCES : EROFS;
    return refuse_outsider(tree, &directory, place_base_name(place), thread);
}

/* A new draft of the inode's file, with its text unless it is about to be truncated. */
static struct draft *draft_of(struct tree *tree, const struct inode *inode, int flags, pid_t thread,
                              int *result)
{
    const struct place *place = inode->draft ? &inode->draft->edit.place : &inode->place;
    if ((*result = may_write(tree, place, thread)) != 0)
        return NULL;
    struct error err;
    struct draft *draft = draft_new(S_IFREG | 0644, tree_inode_number(tree, place), &err);
    if (draft) {
        open_edit_start(tree, draft, place, tree->volume->now, thread);
        draft->edit.keeps_old_text = !(flags & O_TRUNC);
        draft->edit.log.omits_old =
            place_is(place, GROWS) && !inode->draft && (flags & (O_APPEND | O_TRUNC)) == O_APPEND;
    }
    if (draft && ((flags & O_TRUNC) || append_log_load(tree->volume, draft, &err)))
        return draft;
    release(draft);
    *result = report_failed_read(tree, place, &err);
    return NULL;
}

/* Whether more writing to this draft still goes where its writers expect. */
static bool is_live(const struct draft *draft)
{
    return draft && (draft->named || draft->opens > 0 || !draft->edits);
}

/* The kernel sends a release late, so `opens` may still count a file that has been closed. */
static bool is_in_use(const struct draft *draft)
{
    return draft->opens > 0 && !(draft->named && draft->edit.writers.ended);
}

static int join_draft(struct tree *tree, struct draft *draft, pid_t thread)
{
    if (draft->sealed)
        return EACCES;
    if (!draft->edits || is_in_use(draft))
        return 0;
    /* An attribute that still lacks lines. */
    struct place place = draft->edit.place;
    int result = refuse_outsider(tree, &draft->directory, draft->name.text, thread);
    if (result == 0)
        open_edit_start(tree, draft, &place, tree->volume->now, thread);
    return result;
}

static int ask_for_retry(struct tree *tree, pid_t thread, int flags)
{
    recent_note_retry(tree, thread, flags);
    return ESTALE;
}

static int open_writer(struct tree *tree, struct inode *inode, int flags, pid_t thread,
                       bool retried, struct opened *opened)
{
    int result;
    bool first = !is_live(inode->draft) || !is_in_use(inode->draft);
    if (is_live(inode->draft)) {
        result = join_draft(tree, inode->draft, thread);
    } else {
        struct draft *draft = draft_of(tree, inode, flags, thread, &result);
        if (!draft)
            return result;
        if (!retried && inode->readers > 0) { /* one came while the text was printed */
            release(draft);
            return ask_for_retry(tree, thread, flags);
        }
        draft->modified = inode->stamp.set ? inode->stamp.time : inode->modified;
        claim(tree, inode, draft);
        release(draft);
    }
    if (result != 0)
        return result;
    struct draft *draft = inode->draft;
    if (first)
        draft->edit.only_appends =
            (flags & O_APPEND) && !place_is(&draft->edit.place, NEEDS_CONTAINER | READS_EMPTY);
    if ((flags & O_TRUNC) && (result = open_edit_truncate(tree, draft, 0)) != 0)
        return result;
    return tree_open_draft(tree, inode, opened);
}

/*
 * The kernel truncates and extends an inode's page cache as it is written, so a writer must not
 * share one with readers, nor anyone with another's writer. That happens only when two opens race.
 * Nor may a writer start from a provisional size, which would be far beyond any `ulimit -f`.
 */
static bool needs_another_inode(const struct inode *inode, int flags)
{
    if (inode->draft)
        return inode->draft->edits && !inode->draft->named;
    return (flags & O_ACCMODE) != O_RDONLY &&
           (inode->readers > 0 || (inode->unmeasured && !(flags & O_TRUNC)));
}

static int open_inode(struct tree *tree, struct inode *inode, int flags, pid_t thread,
                      struct opened *opened)
{
    struct retried_open *retry = recent_retry_of(tree, thread);
    if (retry)
        retry->waiting = false; /* if it is the same inode again, it came through /proc/PID/fd */
    else if (needs_another_inode(inode, flags))
        return ask_for_retry(tree, thread, flags);
    return (flags & O_ACCMODE) == O_RDONLY ? open_reader(tree, inode, thread, opened)
                                           : open_writer(tree, inode, flags, thread, retry, opened);
}

int tree_open(struct tree *tree, struct inode *inode, int flags, pid_t thread,
              struct opened *opened)
{
    if ((flags & O_ACCMODE) == O_RDONLY) {
        tree_lock(tree);
        return tree_unlock(tree, open_inode(tree, inode, flags, thread, opened));
    }
    tree_lock_to_edit(tree);
    return tree_end_edit(tree, open_inode(tree, inode, flags, thread, opened));
}

static int read_draft(const struct draft *draft, uint64_t offset, size_t size, struct buffer *out)
{
    const struct buffer *text = &draft->text;
    if (offset < text->size)
        buffer_add(out, text->data + offset,
                   size < text->size - offset ? size : text->size - offset);
    return out->failed ? ENOMEM : 0;
}

/* The kernel takes a short read for the end of the file, so it must get none that starts later. */
static bool starts_past_the_end(const struct handle *handle, uint64_t offset)
{
    return handle->inode->began_unmeasured && content_is_measured(handle->content) &&
           offset > content_size(handle->content);
}

int tree_read(struct tree *tree, struct handle *handle, uint64_t offset, size_t size, bool direct,
              struct buffer *out, struct read_ahead *ahead)
{
    struct error err;
    if (handle->notes_read) {
        tree_lock(tree);
        note_first_read(tree, handle);
        tree_unlock(tree, 0);
    }
    if (handle->content &&
        content_read(handle->content, &handle->bookmark, offset, size, out, ahead, &err))
        return !direct && starts_past_the_end(handle, offset) ? ENXIO : 0;
    tree_lock(tree);
    if (handle->content)
        return tree_unlock(tree, report_failed_read(tree, &handle->inode->place, &err));
    if (!handle->draft->edit.log.omits_old)
        return tree_unlock(tree, read_draft(handle->draft, offset, size, out));
    tree_unlock(tree, 0);
    tree_lock_to_edit(tree);
    return tree_end_edit(tree, append_log_load_omitted(tree->volume, handle->draft, &err)
                                   ? read_draft(handle->draft, offset, size, out)
                                   : report_failed_read(tree, &handle->inode->place, &err));
}

int tree_write(struct tree *tree, struct handle *handle, uint64_t offset, struct span bytes,
               bool append, pid_t thread)
{
    if (!handle->writes)
        return EBADF;
    tree_lock_to_edit(tree);
    struct error err;
    if (!append && !append_log_load_omitted(tree->volume, handle->draft, &err))
        return tree_end_edit(tree, report_failed_read(tree, &handle->inode->place, &err));
    if (append)
        offset = handle->draft->text.size; /* the kernel's may be that of another version */
    return tree_end_edit(tree, open_edit_write(tree, handle->draft, offset, bytes, thread));
}

static int truncate_by_name(struct tree *tree, struct inode *inode, uint64_t size, pid_t thread)
{
    struct draft *draft = NULL;
    int result;
    if (is_live(inode->draft)) {
        draft = retain(inode->draft);
        result = join_draft(tree, draft, thread);
    } else if (!(draft = draft_of(tree, inode, size > 0 ? 0 : O_TRUNC, thread, &result))) {
        return result;
    }
    if (result == 0)
        result = open_edit_truncate(tree, draft, size);
    if (result == 0 && draft->opens == 0)
        result = open_edit_finish(tree, draft);
    release(draft);
    return result;
}

int tree_truncate(struct tree *tree, struct inode *inode, struct handle *handle, uint64_t size,
                  pid_t thread)
{
    tree_lock_to_edit(tree);
    if (handle && handle->writes)
        return tree_end_edit(tree, open_edit_truncate(tree, handle->draft, size));
    return tree_end_edit(tree, truncate_by_name(tree, inode, size, thread));
}

int tree_flush(struct tree *tree, struct handle *handle, pid_t thread)
{
    if (!handle->writes)
        return 0;
    tree_lock_to_edit(tree);
    int result = open_edit_flush(tree, handle->draft, thread);
    if (result == 0)
        tree_pass_on_stamp(tree, handle->draft, thread);
    return tree_end_edit(tree, result);
}

int tree_sync(struct tree *tree, struct handle *handle)
{
    if (!handle->writes)
        return 0;
    tree_lock_to_edit(tree);
    return tree_end_edit(tree, open_edit_sync(tree, handle->draft));
}

void tree_release(struct tree *tree, struct handle *handle)
{
    if (!handle->writes) {
        tree_lock(tree);
        handle_free(tree, handle);
        tree_unlock(tree, 0);
        return;
    }
    struct draft *draft = retain(handle->draft); /* a long text is slow to free */
    tree_lock_to_edit(tree);
    /* The writer does not wait for this save, so its next command has to. */
    tree->volume->reader_lock = NULL;
    if (draft->opens == 1)
        open_edit_finish(tree, draft); /* a refusal is logged; nobody else can hear it */
    handle_free(tree, handle);
    tree_end_edit(tree, 0);
    release(draft);
}
