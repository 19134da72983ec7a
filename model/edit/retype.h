/* Changing an attribute's type. */
#ifndef MODEL_EDIT_RETYPE_H
#define MODEL_EDIT_RETYPE_H

#include "model/graph/rules.h"

/* A column of the same values and lineage. Refuses a value that would not convert exactly. */
struct column *retype_column(const struct elements *elements, const struct column *column,
                             const char *name, struct type type, const struct rules *rules,
                             struct error *err);

#endif
