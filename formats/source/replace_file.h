/* Replacing or creating a file, all or nothing. replace_file.c has the steps and invariants. */
#ifndef FORMATS_SOURCE_REPLACE_FILE_H
#define FORMATS_SOURCE_REPLACE_FILE_H

#include "formats/io/output.h"
#include "formats/source/locked_file.h"

/* replace_file.c says what each means. */
enum replacement_state {
    STATE_WRITING,
    STATE_SEALED,
    STATE_SWITCHED,
    STATE_DURABLE
};

struct file_replacement {
    enum replacement_state state;
    const struct location *location;
    struct output *output; /* the caller writes the content here */
    const struct file *like;
    struct locked_file next;
    bool named; /* the spare name is ours to remove */
    char spare[NAME_MAX + 1];
};

enum replacement_target {
    REPLACE_UNCHANGED, /* the location must still hold `current`; otherwise ESTALE */
    REPLACE_NOTHING,   /* the location must be empty; otherwise EEXIST */
    REPLACE_ANYTHING,
};

/*
 * `like` gives the new file its owner, mode and extended attributes; NULL leaves the defaults.
 * Call replace_file_end whatever this returns.
 */
MUST_CHECK bool replace_file_begin(struct file_replacement *replacement,
                                   const struct location *location, const struct file *like,
                                   struct error *err);
/* On success the new file is durable, and `current` has become it. */
MUST_CHECK bool replace_file_commit(struct file_replacement *replacement,
                                    enum replacement_target target, struct locked_file *current,
                                    struct error *err);
void replace_file_end(struct file_replacement *replacement);

/* The hidden name beside a source that a save uses while it runs. */
void spare_name_of(const struct location *location, char spare[NAME_MAX + 1]);
/* Removes what a killed save left under that name. Returns whether there was something. */
bool spare_name_sweep(const struct location *location);

#endif
