/* Removing names: scratch files, attributes, nodes and edges. */
#include "fs/calls/internal.h"
#include "fs/mount/recent.h"
#include "fs/mount/refusal.h"
#include "model/view/edit.h"

#include <errno.h>

/* Takes over `edited`, which is NULL if the edit was refused for `err`. */
static int commit_removal(struct tree *tree, const struct entry *entry, const struct place *place,
                          struct graph *edited, struct error *err)
{
    struct change change = {
        .graph = edited, .place = place, .program = process_of(entry->thread).name};
    bool ok = edited && volume_commit(tree->volume, &change, err);
    release(edited);
    return ok ? 0 : refuse_entry(tree, entry, err);
}

static int drop_attribute(struct tree *tree, const struct entry *entry, const struct place *place)
{
    struct snapshot *before = retain(tree->volume->now);
    const char *name = place_attribute(place, before->graph)->name;
    struct error err;
    struct graph *edited = edit_drop_attribute(before->graph, place->scope, name, &err);
    int result = commit_removal(tree, entry, place, edited, &err);
    if (result == 0)
        recent_note_unlink(tree, entry->thread, place, before);
    release(before);
    return result;
}

static int unlink_real(struct tree *tree, const struct entry *entry, const struct place *place)
{
    if (place_is(place, IN_ELEMENT) && !root_base(place->root))
        return 0; /* so that `rm -r` is one edit: its rmdir */
    if (!volume_can_write(tree->volume, place))
        return EACCES;
    int result = refuse_outsider(tree, &entry->directory->place, entry->name, entry->thread);
    if (result != 0)
        return result;
    if (place->kind == PLACE_ATTRIBUTE && !volume_hides(tree->volume, place))
        return drop_attribute(tree, entry, place);
    if (place->kind == PLACE_ATTRIBUTE)
        notice(&tree->volume->options.notices,
               "%s/attrs/%s is not removed through a view that hides elements; remove it in the "
               "whole tree",
               scope_name(place->scope), place->name.text);
    recent_note_unlink(tree, entry->thread, place, NULL); /* mv and git create it again */
    return 0;
}

static int meaning_to_remove(struct tree *tree, const struct entry *entry, struct meaning *meaning)
{
    volume_refresh(tree->volume);
    int result = tree_meaning(tree, entry, meaning);
    return result == 0 && !meaning->real && !meaning->draft ? ENOENT : result;
}

int tree_unlink(struct tree *tree, const struct entry *entry)
{
    tree_lock_to_edit(tree);
    struct meaning meaning;
    int result = meaning_to_remove(tree, entry, &meaning);
    if (result == 0 && meaning.real) {
        result = unlink_real(tree, entry, &meaning.place);
    } else if (result == 0) {
        draft_drop_edit(meaning.draft);
        draft_drop_name(&tree->named, meaning.draft);
    }
    return tree_end_edit(tree, result);
}

/* Inside `run`, where many removals share one save, an index finds a node's edges sooner. */
static struct graph *without_element(struct volume *volume, const struct place *place,
                                     struct error *err)
{
    bool indexed = place->scope == SCOPE_NODES && volume->transaction.serial != 0;
    struct place needs = {.kind = indexed ? PLACE_DEGREE : PLACE_ELEMENT, .root = place->root};
    struct place_data data;
    struct graph *edited = NULL;
    if (volume_data(volume, &needs, &data, err)) {
        volume_admit_readers(volume);
        edited = indexed ? edit_remove_indexed_node(data.graph, place->slot, data.adjacency, err)
                         : edit_remove_element(data.graph, place->scope, place->slot, err);
        volume_exclude_readers(volume);
    }
    struct graph *whole = edited ? view_write_back(data.view, edited, volume_rules(volume),
                                                   &volume->options.notices, err)
                                 : NULL;
    release(edited);
    place_data_release(&data);
    return whole;
}

static int remove_directory(struct tree *tree, const struct entry *entry, const struct place *place)
{
    if (!place_is(place, IN_ELEMENT) || root_base(place->root))
        return EPERM;
    if (place->kind == PLACE_ELEMENT_ATTRS)
        return 0;
    int result = refuse_outsider(tree, &entry->directory->place, entry->name, entry->thread);
    if (result != 0)
        return result;
    struct error err;
    struct graph *edited = without_element(tree->volume, place, &err);
    return commit_removal(tree, entry, place, edited, &err);
}

int tree_rmdir(struct tree *tree, const struct entry *entry)
{
    tree_lock_to_edit(tree);
    struct meaning meaning;
    int result = meaning_to_remove(tree, entry, &meaning);
    if (result == 0)
        result = meaning.real ? remove_directory(tree, entry, &meaning.place) : ENOTDIR;
    if (result == 0) /* the kernel marks its inode as dead for good */
        inode_retire(&tree->inodes, &meaning.place);
    return tree_end_edit(tree, result);
}
