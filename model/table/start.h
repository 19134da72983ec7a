/* Finds a table's header below any titles and comments, and detects the separator. */
#ifndef MODEL_TABLE_START_H
#define MODEL_TABLE_START_H

#include "model/table/cells.h"

#define TITLE_LINES_MAX 20
#define HEADER_LINES_MAX 16 /* a heading in quotes may have line breaks */

enum header_rule {
    HEADER_WITH_KEYS,
    HEADER_OR_INDEX,   /* or one whose first heading is empty, which is then the key */
    HEADER_OR_NUMBERS, /* or none, if the first row starts with two whole numbers */
    HEADER_NONE,
};

/* What the reader's caller knows of a table. */
struct table_options {
    const char *name; /* of the file, for notices */
    const struct notices *notices;
    bool escaped; /* these two are as in struct cell_syntax */
    bool may_overwrite;
    enum header_rule header;
    bool any_header; /* if that finds none, the first row of several cells is the header */
    /* Whether a plain row is the header. If so, sets the columns that identify a row. */
    bool (*find_keys)(const void *context, struct span row, size_t keys[2]);
    /* Says why `line` is no header, and returns false. It is empty if the text has no rows. */
    bool (*refuse_header)(const void *context, struct span line, struct error *err);
    const void *context;
    enum comment_rule comments;
    /* Read a doubtful line as a row, not a comment, because skipping it would remove an element. */
    bool keeps_rows;
    bool text_ids;        /* with that: an id may start like a comment */
    bool header_is_a_row; /* with that: a repeated header is a row, as its heading is an id */
};

struct table_start {
    struct lines lines; /* from the first row on, which is the header if there is one */
    struct cell_syntax syntax;
    bool has_header;
    size_t keys[2];
};

/* A refusal sets err->line. */
MUST_CHECK bool table_find_start(struct lines lines, const struct table_options *options,
                                 struct table_start *start, struct error *err);

#endif
