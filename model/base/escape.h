/* Backslash escapes, which let any bytes be shown on one line of UTF-8 and read back. */
#ifndef MODEL_BASE_ESCAPE_H
#define MODEL_BASE_ESCAPE_H

#include "model/base/buffer.h"

#define MISSING_TEXT "\\N"
#define CODE_PREFIX "\\#" /* before a category's code, where its label cannot stand for it */
#define LIST_SEPARATOR ';'

/* Where text stands; each of these gives one more character a meaning. */
enum escape_place {
    ESCAPE_PLAIN = 0,
    ESCAPE_IN_LIST = 1,    /* the separator */
    ESCAPE_CELL_START = 2, /* a leading quote */
};

/* `place` is a set of enum escape_place. */
void escape_add(struct buffer *out, struct span text, unsigned place);
/* Escapes only what is not UTF-8, for text that has backslashes of its own. */
void escape_add_stray_bytes(struct buffer *out, struct span text);
/* Undoes escape_add. A leading \" is always a quote, so that cells can be cut from a table. */
void escape_undo(struct buffer *out, struct span text, unsigned place);
/* Moves the next element of a list out of `rest`. Returns whether another follows. */
bool escape_split(struct span *rest, struct span *element);

/* The byte that two hex digits at the start of `text` spell, or -1. */
int hex_pair(const char *text, size_t size);

#endif
