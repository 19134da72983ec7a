/* What a format provides, besides struct format, if its graphs can be directories. */
#ifndef FORMATS_DIRECTORY_FORMAT_H
#define FORMATS_DIRECTORY_FORMAT_H

#include "formats/format.h"
#include "formats/io/folder.h"

/*
 * The source layer locks the directory, watches it, and keeps and restores copies of it.
 *
 * A container must stay readable after any number of saves, which remove the directory that it was
 * opened in or patch its files. So it holds the files that it loads from, never their names.
 */
struct directory_format {
    /*
     * Paths inside, ending in NULL. The source has changed when the stat of one of them has. The
     * first is a file that is always there, and its permissions stand for those of the graph.
     */
    const char *const *watched;
    /* Folders, ending in NULL, in which any file counts too, a moment later. May be NULL. */
    const char *const *watched_trees;
    /* The entries at the top that a kept copy holds and a restore replaces. NULL: all. */
    const char *const *owned;

    bool (*probe)(int directory); /* the first format to say yes opens it */
    /* Recovers from a `patch` that was cut short: on disk only if the folder is writable. */
    struct container *(*open)(const struct folder *folder, struct error *err);
    /*
     * Makes `into` hold `graph`. With no basis it starts empty. Otherwise it starts as the source's
     * twin, in hard links: change it only with folder_new_file and folder_remove. `current` is what
     * it holds then, and `basis` is as for format.save. The caller syncs it and exchanges the two.
     */
    struct container *(*build)(const struct container *current, const struct container *basis,
                               const struct graph *graph, const struct folder *into,
                               struct error *err);

    /* The rest may be NULL. */

    /* Creates as `build` does, and carries over what `from`, of this format, holds besides. */
    bool (*build_from)(const struct container *from, const struct graph *graph,
                       const struct folder *into, struct error *err);
    /* Saves in place, durably and all or nothing; `build` then only creates. */
    struct container *(*patch)(const struct container *current, const struct graph *graph,
                               const struct folder *folder, struct error *err);
    /* Says what makes it read-only, such as a running engine, if not just the modes of `watched`.
     */
    bool (*may_write)(const struct folder *folder, struct error *err);
    /* Keeps other programs out until the caller closes `*hold`, which may be left at -1. */
    bool (*exclude)(const struct folder *folder, int *hold, struct error *err);
    /*
     * These two are for a format whose own program writes through a memory map, which need not move
     * any mtime. The first is 0 while that may be running, and differs after each time it has run.
     */
    uint64_t (*idle_stamp)(const struct folder *folder);
    /* Whether the files are known to hold the bytes that were opened or saved. May read all. */
    bool (*same_bytes)(const struct container *current);
    /* For the chunks inside a transaction. Without it they show the last save. */
    struct container *(*draft)(const struct container *basis, const struct graph *graph,
                               struct error *err);
};

#endif
