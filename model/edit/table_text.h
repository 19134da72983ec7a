/* A table as a spreadsheet saves it, turned into the plain form that the tree shows. */
#ifndef MODEL_EDIT_TABLE_TEXT_H
#define MODEL_EDIT_TABLE_TEXT_H

#include "model/lines.h"

/* Tab, comma or semicolon: whichever this first line uses. */
char table_separator(struct span header);
/* Excel's way: a first line such as "sep=;". */
bool table_names_separator(struct span line, char *separator);
/* `plain` has tabs and no quotes, and each row on the line where it began in `text`. */
MUST_CHECK bool table_make_plain(struct span text, struct buffer *storage, struct span *plain,
                                 struct error *err);

/* Asked of each line that starts with # or %, below the first. */
typedef bool comment_test(struct span line, char separator);
#define TABLE_COMMENT "\\#" /* the row that stands for one; a backslash of the text is doubled */

/* The same for a table that never had escapes. A separator of ' ' stands for any run of spaces. */
MUST_CHECK bool table_make_plain_from_raw(struct lines lines, char separator,
                                          comment_test *is_comment, struct buffer *plain,
                                          struct error *err);
/* As pandas and R head a column of row numbers. */
bool table_is_unnamed(struct span heading);

#endif
