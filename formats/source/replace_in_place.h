/*
 * Giving a directory new content where it cannot be exchanged for another: it is a mount point, or
 * its filesystem has no such rename. All or nothing; replace_in_place.c has the invariants.
 */
#ifndef FORMATS_SOURCE_REPLACE_IN_PLACE_H
#define FORMATS_SOURCE_REPLACE_IN_PLACE_H

#include "formats/io/folder.h"

/* The caller holds the writer's lock, except for the last call. */
struct in_place {
    int directory;
    const char *name;         /* for messages */
    const char *const *owned; /* the entries at the top to replace, ending in NULL; NULL: all */
};

/* An empty directory inside it, for the new content, or -1. */
int in_place_begin(const struct in_place *target, struct error *err);
/* In place of that, takes the directory `path`, on the same filesystem, as the new content. */
MUST_CHECK bool in_place_adopt(const struct in_place *target, int directory, const char *path,
                               struct error *err);
/* The new content must be synced. After a failure all is as it was, unless `err->took_effect`. */
MUST_CHECK bool in_place_commit(const struct in_place *target, struct error *err);
/* Completes a commit that was cut short. */
MUST_CHECK bool in_place_finish(const struct in_place *target, struct error *err);
/* Removes what the calls above left, unless a commit is pending. */
void in_place_sweep(int directory);

/* Fails if another program has written in the directory since `pending` was committed. */
MUST_CHECK bool in_place_undisturbed(const struct in_place *target, int pending, struct error *err);

#endif
