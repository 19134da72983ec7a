/*
 * Reading directories. An offset has to stay good when entries are deleted during a listing. In by-
 * id it is a slot number; elsewhere it points into a copy of the names, made when the listing
 * began.
 */
#include "fs/calls/internal.h"
#include "fs/mount/refusal.h"

#include <errno.h>
#include <stdlib.h>

struct listed {
    size_t name; /* offset in `names` */
    uint64_t inode;
    mode_t type;
};

int tree_open_listing(struct tree *tree, struct inode *inode, struct listing **listing)
{
    if (!(*listing = calloc(1, sizeof(struct listing))))
        return ENOMEM;
    tree_lock(tree);
    (*listing)->tree = tree;
    place_assign(&(*listing)->place, &inode->place);
    LIST_INSERT_HEAD(&tree->listings, *listing, link);
    return tree_unlock(tree, 0);
}

static void free_listing(struct tree *tree, struct listing *listing)
{
    if (tree->transaction_holder == listing) {
        tree->transaction_holder = NULL;
        volume_abandon(tree->volume);
    }
    LIST_REMOVE(listing, link);
    place_clear(&listing->place);
    release(listing->pinned);
    buffer_free(&listing->names);
    buffer_free(&listing->entries);
    free(listing);
}

void tree_release_listing(struct tree *tree, struct listing *listing)
{
    tree_lock(tree);
    bool ends_transaction = tree->transaction_holder == listing;
    if (!ends_transaction)
        free_listing(tree, listing);
    tree_unlock(tree, 0);
    if (!ends_transaction)
        return;
    tree_lock_to_edit(tree);
    free_listing(tree, listing);
    tree_end_edit(tree, 0);
}

void tree_free_listings(struct tree *tree)
{
    for (struct listing *listing = LIST_FIRST(&tree->listings), *next; listing; listing = next) {
        next = LIST_NEXT(listing, link);
        free_listing(tree, listing);
    }
}

static void add_entry(struct listing *listing, const char *name, uint64_t inode, mode_t type)
{
    struct listed entry = {listing->names.size, inode, type};
    buffer_add(&listing->entries, &entry, sizeof entry);
    buffer_add(&listing->names, name, strlen(name) + 1);
}

static bool add_place(void *context, const char *name, const struct place *child)
{
    struct listing *listing = context;
    add_entry(listing, name, tree_inode_number(listing->tree, child),
              place_is(child, DIRECTORY) ? S_IFDIR : S_IFREG);
    return true;
}

static void add_drafts(struct listing *listing)
{
    struct volume *volume = listing->tree->volume;
    for (const struct draft *draft = TAILQ_FIRST(&listing->tree->named.by_age); draft;
         draft = TAILQ_NEXT(draft, named_link)) {
        struct place child;
        struct error ignored;
        if (place_compare(&draft->directory, &listing->place) == 0 &&
            !(place_child(&listing->place, draft->name.text, NULL, &child) &&
              volume_has(volume, &child, &ignored)))
            add_entry(listing, draft->name.text, draft->inode, draft->mode & S_IFMT);
    }
}

static bool copy_names(struct listing *listing, struct error *err)
{
    struct volume *volume = listing->tree->volume;
    struct place parent = place_parent(&listing->place);
    volume_refresh(volume);
    listing->names.size = listing->entries.size = 0;
    add_place(listing, ".", &listing->place);
    add_place(listing, "..", &parent);
    if (!volume_list(volume, &listing->place, add_place, listing, err)) {
        listing->entries.size = 0;
        return false;
    }
    add_drafts(listing);
    return buffer_ok(&listing->names, err) && buffer_ok(&listing->entries, err);
}

struct element_walk {
    const struct tree *tree;
    uint64_t first_offset;
    listing_visitor *visit;
    void *context;
};

static bool visit_element(void *context, const char *name, const struct place *child)
{
    struct element_walk *walk = context;
    struct stat stat = {.st_ino = tree_inode_number(walk->tree, child), .st_mode = S_IFDIR};
    return walk->visit(walk->context, name, &stat, walk->first_offset + child->slot + 1);
}

static bool list_from(struct listing *listing, uint64_t offset, listing_visitor *visit,
                      void *context, struct error *err)
{
    if ((offset == 0 || listing->entries.size == 0) && !copy_names(listing, err))
        return false;
    const struct listed *entries = (const struct listed *)listing->entries.data;
    size_t count = listing->entries.size / sizeof *entries;
    for (; offset < count; offset++) {
        struct stat stat = {.st_ino = entries[offset].inode, .st_mode = entries[offset].type};
        if (!visit(context, listing->names.data + entries[offset].name, &stat, offset + 1))
            return true;
    }
    struct element_walk walk = {listing->tree, count, visit, context};
    return volume_list_elements(listing->tree->volume, &listing->place, offset - count,
                                visit_element, &walk, err);
}

int tree_list(struct tree *tree, struct listing *listing, uint64_t offset, listing_visitor *visit,
              void *context)
{
    struct error err;
    tree_lock(tree);
    bool ok = list_from(listing, offset, visit, context, &err);
    return tree_unlock(tree, ok ? 0 : report_failed_read(tree, &listing->place, &err));
}
