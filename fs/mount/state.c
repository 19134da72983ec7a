#include "fs/mount/state.h"

#include <assert.h>

static _Thread_local const struct tree *locked_tree;

void tree_lock(struct tree *tree)
{
    assert(!locked_tree);
    pthread_mutex_lock(&tree->lock);
    locked_tree = tree;
}

int tree_unlock(struct tree *tree, int result)
{
    assert(tree_is_locked(tree));
    locked_tree = NULL;
    pthread_mutex_unlock(&tree->lock);
    return result;
}

void tree_lock_to_edit(struct tree *tree)
{
    pthread_mutex_lock(&tree->edit_lock);
    tree_lock(tree);
    tree->volume->reader_lock = &tree->lock;
    tree->basis_at_edit = retain(tree->volume->basis);
}

int tree_end_edit(struct tree *tree, int result)
{
    tree->volume->reader_lock = NULL;
    tree_unlock(tree, 0);
    release(tree->basis_at_edit);
    pthread_mutex_unlock(&tree->edit_lock);
    return result;
}

bool tree_is_locked(const struct tree *tree)
{
    return locked_tree == tree;
}

uint64_t tree_inode_number(const struct tree *tree, const struct place *place)
{
    return place_hash(place, tree->inode_seed);
}
