/* Prints values as the tree shows them. */
#ifndef MODEL_VALUES_VALUE_PRINT_H
#define MODEL_VALUES_VALUE_PRINT_H

#include "model/graph/block.h"
#include "model/graph/dictionary.h"

enum value_style {
    STYLE_LINE, /* a line of a column */
    STYLE_CELL, /* a cell of a table: a leading " is escaped too */
    STYLE_FILE, /* a file of one value: a string is raw, and a missing value is nothing at all */
};

bool cell_is_missing(enum kind kind, struct cell cell);
/* Whether every element of the row's value is. */
bool row_is_missing(const struct block *block, uint32_t row);

/* STYLE_FILE adds the file's final newline; the others add no separator. */
void value_print(struct buffer *out, const struct block *block, uint32_t row,
                 const struct dictionary *dictionary, enum value_style style);
/* As STYLE_CELL, with a tab after it. */
void value_print_cell(struct buffer *out, const struct block *block, uint32_t row,
                      const struct dictionary *dictionary);
/* A STYLE_LINE line for each row whose byte in `present` is not 0. */
void value_print_lines(struct buffer *out, const struct block *block, const char *present,
                       const struct dictionary *dictionary);
/* The size of such lines, in STYLE_LINE or STYLE_CELL. What it cannot count, it adds to `rest`. */
uint64_t value_count_lines(struct buffer *rest, const struct block *block, const char *present,
                           const struct dictionary *dictionary, enum value_style style);
/* The line that gives this value in another kind. Retyping and converting both go through it. */
void value_print_as(struct buffer *out, const struct block *block, uint32_t row,
                    const struct dictionary *dictionary, enum kind kind);
/* One bool or number. */
void value_print_scalar(struct buffer *out, enum kind kind, const void *data);
/* Text escaped as a string's line is. */
void value_print_escaped(struct buffer *out, struct span text);

#endif
