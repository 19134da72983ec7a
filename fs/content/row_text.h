/* The text of the files that have one line per element, a block of rows at a time. */
#ifndef FS_CONTENT_ROW_TEXT_H
#define FS_CONTENT_ROW_TEXT_H

#include "fs/paths/place.h"

/* Holds only the columns that the file shows, so that it keeps no other old data alive. */
struct row_text {
    struct column *present;
    struct column *endpoints; /* NULL if they are not shown */
    /* Its blocks are cached: they are much smaller than its text, or most of the work. */
    bool keeps_blocks;
    struct column *node_ids;     /* that the endpoints are shown by; NULL for numbers */
    struct id_texts *node_texts; /* the same, where there are edges enough for that to pay */
    struct hyper_ends *hyper_ends;
    bool shows_ids;
    struct column *ids; /* NULL for numbers, or if they are not shown */
    bool table;
    size_t column_count;
    struct column **columns;
};

/* Adds a table's header to `header`. */
MUST_CHECK bool row_text_init(struct row_text *rows, const struct place *place,
                              const struct graph *graph, struct buffer *header, struct error *err);
void row_text_free(struct row_text *rows);

MUST_CHECK bool row_text_print(struct buffer *out, const struct row_text *rows, size_t block,
                               struct error *err);
/* The size of what that prints, with less work. */
MUST_CHECK bool row_text_measure(const struct row_text *rows, size_t block, uint64_t *size,
                                 struct error *err);
/* True only if both would print that block alike. Loads nothing. */
bool row_text_same(const struct row_text *a, const struct row_text *b, size_t block);

#endif
