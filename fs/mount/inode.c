#include "fs/mount/inode.h"

#include <search.h>
#include <stdlib.h>

/* An inode starts with its place, so a place alone serves as a key. */
static int compare_places(const void *a, const void *b)
{
    return place_compare(a, b);
}

struct inode *inode_new(struct inode_table *table, const struct place *place, struct error *err)
{
    struct inode *inode = calloc(1, sizeof *inode);
    if (!inode) {
        error_memory(err);
        return NULL;
    }
    inode->place = *place;
    LIST_INSERT_HEAD(&table->all, inode, link);
    return inode;
}

static void free_inode(struct inode *inode)
{
    LIST_REMOVE(inode, link);
    release(inode->content);
    release(inode->draft);
    free(inode);
}

struct inode *inode_current(const struct inode_table *table, const struct place *place)
{
    struct inode **found = tfind(place, &table->current, compare_places);
    return found ? *found : NULL;
}

void inode_retire(struct inode_table *table, const struct place *place)
{
    struct inode *inode = inode_current(table, place);
    if (!inode)
        return;
    tdelete(inode, &table->current, compare_places);
    inode->current = false;
    if (inode->references == 0)
        free_inode(inode);
}

void inode_make_current(struct inode_table *table, struct inode *inode)
{
    inode_retire(table, &inode->place);
    inode->current = tsearch(inode, &table->current, compare_places);
}

void inode_forget(struct inode_table *table, struct inode *inode, uint64_t references)
{
    inode->references -= references < inode->references ? references : inode->references;
    if (inode->references > 0)
        return;
    if (!inode->current)
        free_inode(inode);
    else if (place_in_element(&inode->place) || inode->place.kind == PLACE_LOOSE)
        inode_retire(table, &inode->place);
}

static void keep_key(void *key)
{
    (void)key;
}

void inode_table_free(struct inode_table *table)
{
    tdestroy(table->current, keep_key);
    for (struct inode *inode = LIST_FIRST(&table->all), *next; inode; inode = next) {
        next = LIST_NEXT(inode, link);
        free_inode(inode);
    }
}
