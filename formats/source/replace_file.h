/* Putting a new file in a location, all or nothing. replacement.c states how. */
#ifndef FORMATS_SOURCE_REPLACE_FILE_H
#define FORMATS_SOURCE_REPLACE_FILE_H

#include "formats/io/output.h"
#include "formats/source/locked_file.h"

struct replacement {
    const struct location *location;
    struct output *output; /* the caller writes the content here */
    const struct file *like;
    struct version next;
    bool named; /* the spare name is ours to remove */
    char spare[NAME_MAX + 1];
};

enum replacement_target {
    REPLACE_VERSION, /* the location must still hold `current`; otherwise ESTALE */
    REPLACE_NOTHING, /* the location must be empty; otherwise EEXIST */
    REPLACE_ANYTHING,
};

/*
 * `like` gives the new file its owner, mode and extended attributes; NULL leaves the defaults.
 * Call replacement_end whatever this returns.
 */
MUST_CHECK bool replacement_begin(struct replacement *replacement, const struct location *location,
                                  const struct file *like, struct error *err);
/* On success the new file is durable, and `current` has become it. */
MUST_CHECK bool replacement_commit(struct replacement *replacement, enum replacement_target target,
                                   struct version *current, struct error *err);
void replacement_end(struct replacement *replacement);

void replacement_spare_name(const struct location *location, char spare[NAME_MAX + 1]);
/* Removes what a killed save left beside the location. Returns whether there was something. */
bool replacement_sweep(const struct location *location);

#endif
