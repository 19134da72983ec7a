/* Fills a column from text, a block at a time and on all cores. */
#ifndef MODEL_EDIT_FILL_H
#define MODEL_EDIT_FILL_H

#include "model/edit/entry.h"

struct entries {
    struct entry rows[BLOCK_ROWS];
    struct buffer storage; /* for text that exists nowhere else */
};

/* The file that a column's text comes from. */
struct text_origin {
    const char *name; /* for notices */
    const struct notices *notices;
    char separator;    /* of its cells; 0 if it has one column */
    char decimal_mark; /* 0: find it out */
    bool imported;     /* by `convert`, which has options that an edit lacks */
    bool partial;      /* the file has more rows, which were left out */
    bool no_vectors;   /* numbers with spaces between them are text */
};

/* The texts for a column's slots. */
struct entry_source {
    /* Sets the entries of one block that have text; all start as {0}. Called on any thread. */
    bool (*read)(const void *context, size_t index, struct entries *out, struct error *err);
    const void *context;
    enum value_style style;
    const struct text_origin *origin; /* NULL for a file of one value */
    bool fresh;                       /* the attribute is new */
    const struct buffer *blocks;      /* a slot list of the blocks that have text; NULL: any may */
};

struct entries *entries_read(const struct entry_source *source, size_t index, struct error *err);
void entries_free(struct entries *entries);

/* Replaces the column in `place`, if any value changes. */
MUST_CHECK bool fill_column(struct column **place, const char *name,
                            const struct entry_source *source, const struct rules *rules,
                            struct error *err);

#endif
