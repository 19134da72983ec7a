/* Reads the integer codes by which categories and multi-categories refer to their labels. */
#ifndef MODEL_GRAPH_CODES_H
#define MODEL_GRAPH_CODES_H

#include "model/graph/column.h"

/* The codes of one row, of any kind that has labels. */
struct codes {
    const char *data;
    size_t count;
    size_t stride;
};

struct codes codes_of_row(const struct block *block, uint32_t row);

static inline int32_t codes_at(struct codes codes, size_t index)
{
    int32_t code;
    memcpy(&code, codes.data + index * codes.stride, sizeof code);
    return code;
}

/* Above every code in any slot, and at least 0. Reads the whole column. */
MUST_CHECK bool codes_first_unused(const struct column *column, int64_t *code, struct error *err);
/* Whether two codes have equal labels, or both have none. */
bool codes_mean_the_same(const struct dictionary *a, int32_t code_a, const struct dictionary *b,
                         int32_t code_b);
/* Gives the column in `place` another dictionary. */
MUST_CHECK bool codes_relabel(struct column **place, const struct dictionary *dictionary,
                              struct error *err);

#endif
