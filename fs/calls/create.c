/* New names: files, an editor's lock links, and nodes. */
#include "fs/callers/process.h"
#include "fs/calls/internal.h"
#include "fs/mount/open_edit.h"
#include "fs/mount/recent.h"
#include "fs/mount/refusal.h"
#include "fs/mount/unlink_create.h"
#include "fs/paths/scratch_name.h"
#include "model/view/edit.h"

#include <errno.h>
#include <fcntl.h>

struct name_search {
    const char *name;
    bool found;
};

static bool look_for_file_name(void *context, const char *name, const struct place *child)
{
    struct name_search *search = context;
    search->found = !place_is(child, DIRECTORY) && strstr(search->name, name);
    return !search->found;
}

bool tree_is_scratch_name(struct tree *tree, const struct entry *entry)
{
    const struct place *directory = &entry->directory->place;
    struct name_search search = {entry->name, is_scratch_name(entry->name)};
    /* In attrs/, `weight2` is a new attribute. Elsewhere `tmp_table.tsv` can be nothing else. */
    if (search.found || directory->kind == PLACE_ATTRS || directory->kind == PLACE_ELEMENT_ATTRS)
        return search.found;
    struct place_data data;
    struct error ignored;
    if (volume_data(tree->volume, directory, &data, &ignored))
        place_list(directory, &data, true, look_for_file_name, &search);
    place_data_release(&data);
    return search.found;
}

/* What the name means now, if it may be created by this caller. */
static int creatable(struct tree *tree, const struct entry *entry, struct meaning *meaning)
{
    volume_refresh(tree->volume);
    int result = tree_meaning(tree, entry, meaning);
    if (result == 0 && !volume_can_write(tree->volume, &entry->directory->place))
        return source_writable(tree->volume->source) ? EACCES : EROFS;
    return result;
}

/* The same for a file, which needs a draft. */
static int file_creatable(struct tree *tree, const struct entry *entry, struct meaning *meaning)
{
    struct error reason;
    int result = creatable(tree, entry, meaning);
    if (result == 0 && !meaning->real && !draft_name_allowed(&tree->named, &reason))
        return refuse_entry(tree, entry, &reason);
    return result;
}

static int start_edit(struct tree *tree, const struct entry *entry, const struct meaning *meaning,
                      struct draft *draft)
{
    int result = refuse_outsider(tree, &entry->directory->place, entry->name, entry->thread);
    if (result != 0)
        return result;
    draft->inode = tree_inode_number(tree, &meaning->place);
    unlink_create_start(tree, draft, meaning, tree->volume->now, entry->thread);
    draft->mode = S_IFREG | 0644;
    return open_edit_truncate(tree, draft, 0);
}

static int give_role(struct tree *tree, const struct entry *entry, const struct meaning *meaning,
                     int flags, struct draft *draft)
{
    bool attribute = meaning->possible && meaning->place.kind == PLACE_ATTRIBUTE;
    const struct recent_unlink *unlink =
        meaning->possible ? recent_unlink_of(tree, entry->thread, &meaning->place) : NULL;
    /* It was unlinked in name only, or has appeared since the kernel's lookup. */
    if (meaning->real && !unlink && (flags & O_EXCL))
        return EEXIST;
    if (meaning->real && place_is(&meaning->place, DIRECTORY))
        return EISDIR;
    if (meaning->real && !unlink && !(flags & O_TRUNC)) {
        recent_note_retry(tree, entry->thread, flags);
        return ESTALE;
    }
    if (meaning->real)
        return start_edit(tree, entry, meaning, draft);
    /* Outside attrs/, whatever is created as mkstemp does it is taken for a temporary file. */
    bool scratch = tree_is_scratch_name(tree, entry) ||
                   is_temporary_name(entry->name, flags, process_of(entry->thread).name.text) ||
                   (!meaning->possible && (flags & O_EXCL) && (flags & O_ACCMODE) == O_RDWR);
    if (attribute && (unlink || !scratch))
        return start_edit(tree, entry, meaning, draft);
    if (scratch)
        return 0;
    struct error reason;
    const struct place *directory = &entry->directory->place;
    if (directory->kind == PLACE_ELEMENT_ATTRS)
        error_set(
            &reason, EPERM,
            "there is no such attribute; first append its name, a tab and its type to %s/schema",
            scope_name(directory->scope));
    else
        error_set(&reason, EPERM,
                  "this name is no part of a graph; make attributes in nodes/attrs, edges/attrs or "
                  "graph/attrs, and end a scratch file's name in .tmp");
    return refuse_entry(tree, entry, &reason);
}

static int open_new(struct tree *tree, struct draft *draft, struct found *found,
                    struct opened *opened)
{
    int result = tree_find_draft(tree, draft, found);
    if (result != 0 || !opened)
        return result;
    if ((result = tree_open_draft(tree, found->inode, opened)) != 0)
        inode_forget(&tree->inodes, found->inode, 1);
    return result;
}

int tree_create(struct tree *tree, const struct entry *entry, int flags, mode_t mode,
                struct found *found, struct opened *opened)
{
    tree_lock_to_edit(tree);
    struct meaning meaning;
    int result = file_creatable(tree, entry, &meaning);
    if (result != 0)
        return tree_end_edit(tree, result);
    struct error err;
    struct draft *draft = draft_new(S_IFREG | (mode & 0777), 0, &err);
    if (!draft)
        return tree_end_edit(tree, ENOMEM);
    result = give_role(tree, entry, &meaning, flags, draft);
    if (result == 0) {
        draft->creator = entry->thread;
        draft->made_since = recent_read_in_progress(tree, entry->thread);
        draft->edit.only_appends = (flags & O_APPEND) && !meaning.real && !draft->edit.committed;
        result = open_new(tree, draft, found, opened);
    }
    if (result == 0 && !meaning.real)
        draft_set_name(&tree->named, draft, &entry->directory->place, entry->name);
    release(draft);
    return tree_end_edit(tree, result);
}

int tree_symlink(struct tree *tree, const struct entry *entry, const char *target,
                 struct found *found)
{
    tree_lock_to_edit(tree);
    struct meaning meaning;
    int result = file_creatable(tree, entry, &meaning);
    if (result == 0 && (meaning.real || !is_scratch_name(entry->name)))
        result = meaning.real ? EEXIST : EPERM;
    if (result != 0)
        return tree_end_edit(tree, result);
    struct error err;
    struct draft *draft = draft_new(S_IFLNK | 0777, 0, &err);
    if (draft && draft_write(draft, 0, span_of(target), &err))
        result = open_new(tree, draft, found, NULL);
    else
        result = err.code;
    if (result == 0)
        draft_set_name(&tree->named, draft, &entry->directory->place, entry->name);
    release(draft);
    return tree_end_edit(tree, result);
}

static bool add_node(struct volume *volume, const struct entry *entry, struct meaning *meaning,
                     struct error *err)
{
    const struct place *directory = &entry->directory->place;
    if (directory->kind != PLACE_BY_ID)
        return error_set(err, EPERM, "the only new directories are nodes, in nodes/by-id");
    if (directory->scope == SCOPE_EDGES)
        return error_set(err, EPERM, "an edge needs its ends; append them to edges/list");
    struct view *view = volume_view(volume, directory, volume->now, err);
    if (!view)
        return false;
    if (!view->graph->scopes[SCOPE_NODES].ids && !meaning->possible) {
        release(view);
        return error_set(err, EINVAL, "a node's id is a whole number with no sign or leading 0");
    }
    struct graph *edited =
        view_add_node(view, entry->name, &meaning->place.slot, volume_rules(volume), err);
    release(view);
    struct change change = {
        .graph = edited, .place = &meaning->place, .program = process_of(entry->thread).name};
    bool ok = edited && volume_commit(volume, &change, err);
    release(edited);
    return ok;
}

int tree_mkdir(struct tree *tree, const struct entry *entry, struct found *found)
{
    tree_lock_to_edit(tree);
    struct meaning meaning;
    int result = creatable(tree, entry, &meaning);
    if (result == 0 && (meaning.real || meaning.draft))
        result = EEXIST;
    if (result == 0)
        result = refuse_outsider(tree, &entry->directory->place, entry->name, entry->thread);
    struct error err;
    if (result == 0 && !add_node(tree->volume, entry, &meaning, &err))
        result = refuse_entry(tree, entry, &err);
    return tree_end_edit(
        tree, result != 0 ? result : tree_find_place(tree, &meaning.place, entry->thread, found));
}
