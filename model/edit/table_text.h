/* A table as a spreadsheet saves it, turned into the plain form that the tree shows. */
#ifndef MODEL_EDIT_TABLE_TEXT_H
#define MODEL_EDIT_TABLE_TEXT_H

#include "model/buffer.h"

/* Tab, comma or semicolon: whichever this first line uses. */
char table_separator(struct span header);
/* `plain` has tabs and no quotes, and each row on the line where it began in `text`. */
MUST_CHECK bool table_make_plain(struct span text, struct buffer *storage, struct span *plain,
                                 struct error *err);

#endif
