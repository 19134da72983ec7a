/*
 * Escapes text so that it cannot control a terminal. Every message to a user passes through here.
 */
#ifndef MODEL_BASE_PRINTABLE_H
#define MODEL_BASE_PRINTABLE_H

#include "model/base/buffer.h"

/*
 * Control characters, the invisible ones that reorder or break a line, and bytes that are not
 * UTF-8 become the escapes of a column's text. A second pass changes nothing.
 */
enum printable_style {
    PRINTABLE_LINE,
    PRINTABLE_LINES, /* tabs and line feeds stay */
    PRINTABLE_JSON,  /* the same, with JSON's escapes */
};

#define PRINTABLE_CHARACTER_MAX 6

/* Moves the first character of `text`, which is not empty, to `out`. Returns the new end. */
char *printable_take(char *out, struct span *text, enum printable_style style);
/* One line, cut short to fit `size` bytes with its NUL. */
void printable_copy(char *out, size_t size, const char *text);
/* Rewrites what `text` holds from offset `from` on. */
void printable_make(struct buffer *text, size_t from, enum printable_style style);

#endif
