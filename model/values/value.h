/* Compares and hashes values by meaning, so that their types and category codes may differ. */
#ifndef MODEL_VALUES_VALUE_H
#define MODEL_VALUES_VALUE_H

#include "model/graph/rows.h"
#include "model/values/value_print.h"

/* Borrowed from the row_reader that gave it. */
struct value {
    const struct block *block;
    uint32_t row;
    const struct dictionary *dictionary;
};

MUST_CHECK bool value_at(struct row_reader *reader, uint64_t slot, struct value *value,
                         struct error *err);
bool value_is_missing(struct value value);

/* A tolerance that tells even 0 from -0. */
#define EXACTLY (-1.0)

/* Starts as {.tolerance = ...}. Check `scratch` for failure afterwards, and free it. */
struct comparer {
    double tolerance; /* numbers that differ by no more than this are equal */
    struct buffer scratch;
};

bool values_equal(struct comparer *comparer, struct value a, struct value b);
/* A string, label or JSON text as it is; anything else as its line, which goes into `scratch`. */
struct span value_text(struct value value, struct buffer *scratch);
/* Its line, in the form that a string can hold. */
void value_print_plain(struct buffer *out, struct value value);
/* Prints a key such that equal values, of this kind or of `other`, get equal keys. No tolerance. */
void value_print_key(struct buffer *out, struct value value, enum kind other);
/* Mixes that text into the hash of each slot whose byte in `wanted` is set. */
MUST_CHECK bool values_hash(const struct column *column, enum kind other, const char *wanted,
                            uint64_t *hashes, struct error *err);

#endif
