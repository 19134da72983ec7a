/*
 * Replacing or creating a directory, all or nothing: build a sibling, then exchange the two. Where
 * they cannot be exchanged, the old one gets the new content in place instead.
 */
#ifndef FORMATS_SOURCE_REPLACE_DIRECTORY_H
#define FORMATS_SOURCE_REPLACE_DIRECTORY_H

#include "formats/io/location.h"
#include "formats/source/replace_in_place.h"

#include <sys/types.h>

/*
 * The invariants are those of replace_file.c. The sibling has the spare name, and is locked from
 * the start, so an unlocked one is a leftover. Death at any point leaves at most that behind.
 */
struct directory_replacement {
    const struct location *location;
    struct in_place old; /* its directory is -1 if there must be none */
    int sibling;         /* empty at first; the caller fills it */
    bool inside;         /* the sibling is inside the old directory, for a save in place */
    char spare[NAME_MAX + 1];
};

/* For a location that is empty. Call replace_directory_end whatever this or the next returns. */
MUST_CHECK bool replace_directory_begin_new(struct directory_replacement *job,
                                            const struct location *location, mode_t mode,
                                            struct error *err);
/* `held` is the locked descriptor of what the location holds, or -1. For `owned` see in_place. */
MUST_CHECK bool replace_directory_begin(struct directory_replacement *job,
                                        const struct location *location, int held,
                                        const char *const *owned, struct error *err);
/* On success the new content is durable, and `*held` is the locked directory in the location. */
MUST_CHECK bool replace_directory_commit(struct directory_replacement *job, int *held,
                                         struct error *err);
void replace_directory_end(struct directory_replacement *job);

#endif
