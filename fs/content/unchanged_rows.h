/* Finds the blocks of a table that an edit left as they were, so that they need not be parsed. */
#ifndef FS_CONTENT_UNCHANGED_ROWS_H
#define FS_CONTENT_UNCHANGED_ROWS_H

#include "fs/content/content.h"

/* Starts as {0}. */
struct unchanged_rows {
    bool *blocks; /* whether the text has that block's rows, byte for byte */
    struct buffer
        rest; /* the text with those lines emptied, so that the others keep their numbers */
};

/*
 * False if that saves nothing, or if the rest might read differently without those rows. `printed`
 * is as for content_visit_segments. Free the result either way.
 */
bool unchanged_rows_find(struct unchanged_rows *out, const struct content *table,
                         const struct content *printed, struct span text);
void unchanged_rows_free(struct unchanged_rows *rows);

#endif
