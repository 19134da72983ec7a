/*
 * The calls of a format whose graphs can be directories. formats/source does the locking, notices
 * changes by other programs, and keeps and restores copies. As in struct format, a call is NULL
 * where the format cannot do it or has no need of it.
 *
 * A container must stay readable after any number of saves, which remove the directory that it was
 * opened in or patch its files. So it holds the files that it loads from, never their names.
 */
#ifndef FORMATS_DIRECTORY_FORMAT_H
#define FORMATS_DIRECTORY_FORMAT_H

#include "formats/format.h"
#include "formats/io/folder.h"

struct directory_format {
    /* Tells a user which directory to name, as in "annnet's manifest.json". */
    const char *landmark;
    /*
     * Paths inside, ending in NULL. The source has changed when the stat of one of them has. The
     * permissions of the first that exists stand for those of the graph.
     */
    const char *const *watched;
    /* Folders, ending in NULL, whose files are all watched too, but less often. May be NULL. */
    const char *const *watched_trees;
    /* The entries at the top that a kept copy holds and a restore replaces. NULL: all. */
    const char *const *owned;

    bool (*probe)(int directory); /* the first format to say yes opens it */
    /* Also recovers from a `patch` that was cut short: on disk only if the folder is writable. */
    struct container *(*open)(const struct folder *folder, struct error *err);
    /*
     * Saves an edit by building a new directory, which the caller syncs and swaps with the source.
     * `into` starts with hard links to the source's files, so change it only with folder_new_file
     * and folder_remove. `current` is what it holds then, and `basis` is as for format.save.
     */
    struct container *(*build)(const struct container *current, const struct container *basis,
                               const struct graph *graph, const struct folder *into,
                               struct error *err);
    /* Or else saves an edit in the source's own files, durably and all or nothing. */
    struct container *(*patch)(const struct container *current, const struct graph *graph,
                               const struct folder *folder, struct error *err);
    /* As format.write, into an empty directory. Without it, `build` is called with no basis. */
    bool (*write)(const struct container *from, const struct graph *graph,
                  const struct folder *into, struct error *err);
    /* What a save would give, for chunks/ inside a transaction. Without it they show the last save.
     */
    struct container *(*preview)(const struct container *basis, const struct graph *graph,
                                 struct error *err);

    /* Says why it is read-only, such as a running engine. Without it the modes of `watched` decide.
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
};

#endif
