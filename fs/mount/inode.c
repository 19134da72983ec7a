#include "fs/mount/inode.h"

#include <search.h>
#include <stdlib.h>

#define PINNING_MAX 256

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
    place_assign(&inode->place, place);
    LIST_INSERT_HEAD(&table->all, inode, link);
    return inode;
}

void inode_set_content(struct inode_table *table, struct inode *inode,
                       const struct content *content)
{
    if (inode->pins_view) {
        TAILQ_REMOVE(&table->pinning, inode, pin_link);
        table->pinning_count--;
    }
    retain(content);
    release(inode->content);
    inode->content = (struct content *)content;
    if (content && content_is_measured(content))
        inode->size = content_size(content);
    inode->pins_view = content && content_rows(content) && place_is_fleeting(&inode->place);
    if (inode->pins_view) {
        TAILQ_INSERT_TAIL(&table->pinning, inode, pin_link);
        table->pinning_count++;
    }
}

void inode_table_unpin(struct inode_table *table, const struct views *views)
{
    for (struct inode *inode = TAILQ_FIRST(&table->pinning), *next; inode; inode = next) {
        next = TAILQ_NEXT(inode, pin_link);
        const struct root *root = inode->place.root;
        bool owes_size = inode->unmeasured && (inode->readers > 0 || inode->draft);
        if (next && !owes_size &&
            (table->pinning_count > PINNING_MAX ||
             (root->kind == ROOT_VIEW && !views_hold(views, root))))
            inode_set_content(table, inode, NULL);
    }
}

static void free_inode(struct inode_table *table, struct inode *inode)
{
    LIST_REMOVE(inode, link);
    inode_set_content(table, inode, NULL);
    release(inode->draft);
    place_clear(&inode->place);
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
        free_inode(table, inode);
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
        free_inode(table, inode);
    else if (place_is(&inode->place, IN_ELEMENT) || place_is_fleeting(&inode->place) ||
             inode->place.kind == PLACE_LOOSE)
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
        free_inode(table, inode);
    }
}
