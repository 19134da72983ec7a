/*
 * From a name to the inode of its present version.
 *
 * A lookup has to give a size, which for a long file takes a pass over the graph. `head` and `>>`
 * have no use for it, so such a file's inode starts unmeasured, with a provisional size. The kernel
 * caches no attributes, so stat and SEEK_END ask again, and get the exact one. A reader who never
 * asks meets a short read, from which the kernel takes the size.
 *
 * Invariants, without which a file would be cut or padded
 * 1. The provisional size is above any real one: sendfile and mmap stop at it without asking.
 * 2. The kernel is told it once, by the lookup that makes the inode. It drops an answer that a
 *    later one has overtaken, so all later ones are exact. Until then no other lookup finds it.
 * 3. For the same reason, a read that starts past the end fails rather than comes short (handle.c).
 */
#include "fs/calls/internal.h"
#include "fs/content/neighbor_text.h"
#include "fs/mount/recent.h"
#include "fs/mount/refusal.h"
#include "fs/mount/status.h"
#include "fs/paths/scratch_name.h"

#include <assert.h>
#include <errno.h>
#include <fcntl.h>

#define PROVISIONAL_SIZE ((off_t)1 << 43)
#define INTERRUPT_SECONDS 0.02 /* how often a long print looks whether its caller still waits */

static int give(struct tree *tree, struct inode *inode, struct found *found)
{
    assert(tree_is_locked(tree));
    inode->references++;
    found->inode = inode;
    found->lasting = place_is(&inode->place, DIRECTORY) && !place_is(&inode->place, IN_ELEMENT) &&
                     !place_is_fleeting(&inode->place);
    tree_describe(tree, inode, &found->stat);
    return 0;
}

static struct inode *current_or_new(struct tree *tree, const struct place *place)
{
    struct error ignored;
    struct inode *inode = inode_current(&tree->inodes, place);
    if (!inode && (inode = inode_new(&tree->inodes, place, &ignored)))
        inode_make_current(&tree->inodes, inode);
    return inode;
}

int tree_find_draft(struct tree *tree, struct draft *draft, struct found *found)
{
    struct inode *inode =
        current_or_new(tree, &(struct place){.kind = PLACE_LOOSE, .slot = draft->serial});
    if (!inode)
        return ENOMEM;
    if (!inode->draft)
        inode->draft = retain(draft);
    return give(tree, inode, found);
}

/* An inode that no other lookup will find. */
static int give_private(struct tree *tree, const struct place *place, const struct content *content,
                        struct timespec modified, struct found *found)
{
    struct error ignored;
    struct inode *inode = content ? inode_new(&tree->inodes, place, &ignored) : NULL;
    if (!inode)
        return ENOMEM;
    inode_set_content(&tree->inodes, inode, content);
    inode->modified = modified;
    return give(tree, inode, found);
}

/* Whether a file that nobody has looked at yet is still as it was mounted. */
static bool is_as_mounted(const struct volume *volume, const struct place *place,
                          const struct place_data *data, const struct content *content)
{
    const struct graph *original = volume->original->graph;
    if (data->graph == original || place->kind == PLACE_INFO || place_is(place, COSTLY) ||
        place_data_is_view(data))
        return data->graph == original;
    if (place_is(place, NEEDS_ADJACENCY))
        return neighbor_text_same(data->graph, original);
    struct place_data then = {.graph = volume->original->graph,
                              .container = volume->original->origin};
    struct error ignored;
    struct content *earlier =
        place_exists(place, &then, &ignored) ? content_new(place, &then, &ignored) : NULL;
    bool same = earlier && content_same(content, earlier);
    release(earlier);
    return same;
}

/* A file as one snapshot has it, beside the version that was last seen. */
struct file_version {
    struct place_data data;
    uint64_t snapshot;
    struct timespec modified;
    struct content *content;
    struct content *previous;
    bool unchanged;
    bool deferred; /* its measuring */
};

static bool start_version(struct tree *tree, const struct place *place,
                          struct file_version *version, struct error *err)
{
    const struct snapshot *snapshot = volume_snapshot(tree->volume, place);
    const struct inode *last = inode_current(&tree->inodes, place);
    *version = (struct file_version){.snapshot = snapshot->serial, .modified = snapshot->time};
    version->previous = last ? retain(last->content) : NULL;
    if (!volume_data_to_read(tree->volume, place, &version->data, err))
        return false;
    if (place_is(place, OF_MOUNT)) {
        if (place->kind == PLACE_STATUS)
            version->modified = time_now();
        return (version->content = status_render(tree, place, err));
    }
    return place->kind != PLACE_INFO ||
           (version->content = volume_render(tree->volume, place, err));
}

struct waiting_caller {
    pid_t thread;
    _Atomic double next_look;
};

/* Not FUSE's own interrupts: they come for any signal, and few programs expect EINTR from stat. */
static bool still_wanted(void *context)
{
    struct waiting_caller *caller = context;
    double now = seconds_now();
    if (now < caller->next_look)
        return true;
    bool interrupted = process_is_interrupted(caller->thread);
    caller->next_look = interrupted ? 0 : now + INTERRUPT_SECONDS;
    return !interrupted;
}

static bool measure_version(struct file_version *version, pid_t thread, bool for_reader,
                            struct error *err)
{
    struct waiting_caller caller = {thread, seconds_now() + INTERRUPT_SECONDS};
    struct measuring how = {version->previous, for_reader, still_wanted, &caller};
    if (!content_measure(version->content, &how, err))
        return false;
    version->unchanged = version->previous && content_equal(version->content, version->previous);
    return true;
}

/* The slow part, which uses nothing that the lock guards. */
static bool finish_version(const struct volume *volume, const struct place *place, pid_t thread,
                           bool may_defer, struct file_version *version, struct error *err)
{
    if (!version->content && !(version->content = content_new(place, &version->data, err)))
        return false;
    if (!version->previous && !place_is(place, OF_MOUNT) &&
        is_as_mounted(volume, place, &version->data, version->content))
        version->modified = volume->original->time;
    bool slow = content_is_slow_to_measure(version->content, version->previous);
    version->deferred = slow && may_defer && !place_is(place, COSTLY);
    return version->deferred || measure_version(version, thread, true, err);
}

static int give_unmeasured(struct tree *tree, const struct place *place,
                           const struct file_version *version, struct found *found)
{
    int result = give_private(tree, place, version->content, version->modified, found);
    if (result != 0)
        return result;
    found->inode->unmeasured = found->inode->began_unmeasured = true;
    found->inode->snapshot = version->snapshot;
    found->stat.st_size = PROVISIONAL_SIZE;
    inode_table_unpin(&tree->inodes, &tree->volume->views);
    return 0;
}

/* If the version needs an inode, that is `spare`, or else a new one. */
static int install_version(struct tree *tree, const struct place *place,
                           const struct file_version *version, struct inode *spare,
                           struct found *found)
{
    struct inode *last = inode_current(&tree->inodes, place);
    if (last && last->snapshot > version->snapshot && !root_base(place->root))
        return give_private(tree, place, version->content, version->modified, found);
    /* Another thread was faster, or the content had been let go. */
    bool known = last && last->snapshot == version->snapshot && !place_is(place, OF_MOUNT);
    if (known && last->content)
        return give(tree, last, found);
    if (!known && (!last || !version->unchanged || last->content != version->previous)) {
        struct error ignored;
        struct inode *inode = spare ? spare : inode_new(&tree->inodes, place, &ignored);
        if (!inode)
            return ENOMEM;
        inode->modified = last ? time_after(version->modified, last->modified) : version->modified;
        inode_make_current(&tree->inodes, inode);
        last = inode;
    }
    /* Also for equal text: the newer content lets go of older data. */
    inode_set_content(&tree->inodes, last, version->content);
    if (last->pins_view)
        inode_table_unpin(&tree->inodes, &tree->volume->views);
    last->snapshot = version->snapshot;
    return give(tree, last, found);
}

static int find_version(struct tree *tree, const struct place *place, pid_t thread, bool may_defer,
                        struct found *found)
{
    if (place->kind == PLACE_ERRORS)
        return tree_find_draft(tree, tree->refusals.lines, found);
    if (place_is(place, DIRECTORY)) {
        struct inode *inode = current_or_new(tree, place);
        return inode ? give(tree, inode, found) : ENOMEM;
    }
    struct inode *last = inode_current(&tree->inodes, place);
    if (last && last->content && last->snapshot == volume_snapshot(tree->volume, place)->serial &&
        !place_is(place, OF_MOUNT))
        return give(tree, last, found);

    struct file_version version;
    struct error err;
    bool ok = start_version(tree, place, &version, &err);
    tree_unlock(tree, 0);
    ok = ok && finish_version(tree->volume, place, thread, may_defer, &version, &err);
    tree_lock(tree);
    int result = !ok                ? report_failed_read(tree, place, &err)
                 : version.deferred ? give_unmeasured(tree, place, &version, found)
                                    : install_version(tree, place, &version, NULL, found);
    place_data_release(&version.data);
    release(version.content);
    release(version.previous);
    return result;
}

int tree_find_place(struct tree *tree, const struct place *place, pid_t thread, struct found *found)
{
    return find_version(tree, place, thread, false, found);
}

/* The inode becomes the current one, or else takes its times from that. */
static int settle_inode(struct tree *tree, struct inode *inode, const struct file_version *version)
{
    struct found found;
    int result = install_version(tree, &inode->place, version, inode->draft ? NULL : inode, &found);
    if (result != 0)
        return result;
    const struct inode *twin = found.inode;
    if (inode->draft && time_equal(inode->draft->modified, inode->modified))
        inode->draft->modified = twin->stamp.set ? twin->stamp.time : twin->modified;
    inode->unmeasured = false;
    inode->size = twin->size;
    inode->modified = twin->modified;
    inode->stamp = twin->stamp;
    inode_forget(&tree->inodes, found.inode, 1);
    return 0;
}

int tree_measure(struct tree *tree, struct inode *inode, pid_t thread)
{
    if (!inode->unmeasured || (inode->draft && !inode->draft->edit.log.omits_old))
        return 0;
    if (!inode->content)
        return ESTALE; /* it was let go since the lookup */
    const struct inode *last = inode_current(&tree->inodes, &inode->place);
    struct file_version version = {.snapshot = inode->snapshot,
                                   .modified = inode->modified,
                                   .content = retain(inode->content),
                                   .previous = last ? retain(last->content) : NULL};
    bool for_reader = inode->readers > 0;
    struct error err;
    tree_unlock(tree, 0);
    bool ok = measure_version(&version, thread, for_reader, &err);
    tree_lock(tree);
    int result = !ok                 ? report_failed_read(tree, &inode->place, &err)
                 : inode->unmeasured ? settle_inode(tree, inode, &version)
                                     : 0;
    release(version.content);
    release(version.previous);
    return result;
}

int tree_meaning(struct tree *tree, const struct entry *entry, struct meaning *meaning)
{
    const struct place *directory = &entry->directory->place;
    *meaning = (struct meaning){0};
    struct error err;
    if (strlen(entry->name) > SPELLING_MAX) {
        error_set(&err, NAMES_NOTHING, "a query here has at most %d bytes; chain two views",
                  SPELLING_MAX);
        if (directory->kind == PLACE_WHERE || directory->kind == PLACE_WHERE_EDGE)
            report_failed_read(tree, directory, &err);
        return ENAMETOOLONG;
    }
    if (!volume_find_child(tree->volume, directory, entry->name, &meaning->place,
                           &meaning->possible, &err))
        return report_failed_read(tree, directory, &err);
    meaning->real = meaning->possible && volume_has(tree->volume, &meaning->place, &err);
    if (meaning->possible && !meaning->real && err.code != ENOENT &&
        !(err.code == NAMES_NOTHING && is_probe_name(entry->name)))
        return report_failed_read(tree, &meaning->place, &err);
    if (!meaning->real)
        meaning->draft = draft_named(&tree->named, directory, entry->name);
    return 0;
}

struct draft *tree_truncating_draft(const struct tree *tree, const struct place *place)
{
    if (LIST_EMPTY(&tree->open_drafts))
        return NULL;
    struct place canonical = place_canonical(place, tree->volume->now->graph);
    for (struct draft *draft = LIST_FIRST(&tree->open_drafts); draft;
         draft = LIST_NEXT(draft, open_link))
        if (draft->edit.shows_empty && place_compare(&draft->edit.place, &canonical) == 0)
            return draft;
    return NULL;
}

static int give_empty(struct tree *tree, const struct place *place, struct timespec modified,
                      struct found *found)
{
    struct error ignored;
    struct content *empty = content_of_text(&(struct buffer){0}, &ignored);
    int result = give_private(tree, place, empty, modified, found);
    release(empty);
    return result;
}

static int find_file(struct tree *tree, const struct place *place, pid_t thread, bool may_defer,
                     struct found *found)
{
    struct snapshot *snapshot = retain(volume_snapshot(tree->volume, place));
    int result = find_version(tree, place, thread, may_defer, found);
    if (result == 0 && !recent_note_lookup(tree, thread, found->inode, snapshot)) {
        inode_forget(&tree->inodes, found->inode, 1);
        result = ENOMEM;
    }
    release(snapshot);
    return result;
}

static int find_real(struct tree *tree, const struct place *place, pid_t thread,
                     struct found *found)
{
    /* A file that cannot go is gone for who unlinked it, so that it can be created exclusively. */
    const struct recent_unlink *unlink = recent_unlink_of(tree, thread, place);
    if (unlink && !unlink->before)
        return ENOENT;
    if (place_is(place, DIRECTORY) || place->kind == PLACE_ERRORS)
        return tree_find_place(tree, place, thread, found);
    const struct draft *truncating = tree_truncating_draft(tree, place);
    if (truncating)
        return give_empty(tree, place, truncating->modified, found);
    const struct retried_open *retry = recent_retry_of(tree, thread);
    int flags = retry ? retry->flags & (O_ACCMODE | O_APPEND) : O_RDONLY;
    /* Threads that FUSE cannot name are all 0, so that one's retry may be another's. */
    bool appends = flags == (O_WRONLY | O_APPEND) && thread != 0;
    int result = find_file(tree, place, thread, !retry || appends, found);
    if (result != 0 || (flags & O_ACCMODE) == O_RDONLY)
        return result;
    if (found->inode->unmeasured) {
        found->stat.st_size = 0; /* nothing reads through this one */
        return 0;
    }
    struct inode *shared = found->inode;
    result = give_private(tree, place, shared->content, shared->modified, found);
    inode_forget(&tree->inodes, shared, 1);
    return result;
}

int tree_lookup(struct tree *tree, const struct entry *entry, struct found *found)
{
    tree_lock(tree);
    volume_refresh(tree->volume);
    roots_sweep(&tree->volume->roots);
    if (entry->directory->place.kind == PLACE_CONTROL)
        held_refusals_tell(tree);
    struct meaning meaning;
    int result = tree_meaning(tree, entry, &meaning);
    if (result == 0 && meaning.real)
        result = find_real(tree, &meaning.place, entry->thread, found);
    else if (result == 0)
        result = meaning.draft ? tree_find_draft(tree, meaning.draft, found) : ENOENT;
    struct retried_open *retry = result != 0 ? recent_retry_of(tree, entry->thread) : NULL;
    if (retry)
        retry->waiting = false; /* no open follows */
    return tree_unlock(tree, result);
}
