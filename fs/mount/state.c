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

bool tree_is_locked(const struct tree *tree)
{
    return locked_tree == tree;
}

uint64_t tree_inode_number(const struct tree *tree, const struct place *place)
{
    return place_hash(place, tree->inode_seed);
}
