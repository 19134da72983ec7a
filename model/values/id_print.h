/* Prints ids and the ends of edges as the tree shows them. */
#ifndef MODEL_VALUES_ID_PRINT_H
#define MODEL_VALUES_ID_PRINT_H

#include "model/base/escape.h"
#include "model/values/id_reader.h"

#define EMPTY_ID_TEXT "\\e" /* a blank line or cell would stand for no id at all */

/* Starts with `reader.ids`, NULL for numbers, and the next three set. Failure is sticky. */
struct id_printer {
    struct id_reader reader;
    struct hyper_ends *hyper_ends;
    unsigned place; /* a set of enum escape_place */
    struct error *err;
    bool failed;
};

/* Each adds `separator` after the text. */
void id_print(struct buffer *out, struct id_printer *printer, uint64_t slot, char separator);
/* As an element of a list, so with any ; escaped. */
void id_print_member(struct buffer *out, struct id_printer *printer, uint64_t slot, char separator);
/* The list of its nodes, or \N if it has none. */
void id_print_end(struct buffer *out, struct id_printer *printer, uint64_t end, char separator);
/* Frees the printer. */
MUST_CHECK bool id_printer_finish(struct id_printer *printer);

/* For messages: a number as it is, and text in quotes. */
struct excerpt id_excerpt(const struct elements *elements, uint64_t slot);
struct excerpt id_excerpt_of_end(const struct graph *graph, uint64_t end);

#endif
