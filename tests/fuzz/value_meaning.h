/* A value as text that stays the same through the changes of type and spelling that saves make. */
#ifndef TESTS_FUZZ_VALUE_MEANING_H
#define TESTS_FUZZ_VALUE_MEANING_H

#include "model/graph/column.h"

/* Adds nothing for a missing value, a JSON null, an empty set, or a NULL `block`. */
void value_meaning(struct buffer *out, const struct block *block, uint32_t row,
                   const struct dictionary *dictionary);

#endif
