/* Changing an attribute's type. */
#ifndef MODEL_EDIT_RETYPE_H
#define MODEL_EDIT_RETYPE_H

#include "model/graph/rules.h"

/* The same values, with the same lineage. Refuses one that would not convert or would lose digits.
 */
struct column *retype_column(const struct elements *elements, const struct column *column,
                             const char *name, struct type type, const struct rules *rules,
                             struct error *err);

#endif
