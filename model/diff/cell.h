/* One value of one attribute, compared by what it means rather than by its type or codes. */
#ifndef MODEL_DIFF_CELL_H
#define MODEL_DIFF_CELL_H

#include "model/edit/rows.h"
#include "model/value_print.h"

/* Borrowed from the row_reader that gave it. */
struct value {
    const struct block *block;
    uint32_t row;
    const struct dictionary *dictionary;
};

MUST_CHECK bool value_at(struct row_reader *reader, uint64_t slot, struct value *value,
                         struct error *err);
bool value_is_missing(struct value value);

/* Starts as {.tolerance = ...}. Check `scratch` for failure afterwards, and free it. */
struct comparer {
    double tolerance; /* numbers that differ by no more than this are equal */
    struct buffer scratch;
};

bool values_equal(struct comparer *comparer, struct value a, struct value b);
/* Text that is the same for equal values of any two types, tolerance aside. */
void value_print_plain(struct buffer *out, struct value value);

#endif
