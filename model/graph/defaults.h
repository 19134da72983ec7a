/* The value of an attribute where none was given: missing, if the format can store that. */
#ifndef MODEL_GRAPH_DEFAULTS_H
#define MODEL_GRAPH_DEFAULTS_H

#include "model/graph/rules.h"

struct cell default_cell(const char *name, struct type type, const struct rules *rules);
/* A block of one row. */
struct block *default_row(const char *name, struct type type, const struct rules *rules,
                          struct error *err);
/* Gives the listed slots of an attribute their default. */
MUST_CHECK bool default_assign(struct attribute *attribute, const struct buffer *slots,
                               const struct rules *rules, struct error *err);

/* NULL rules allow everything. */
MUST_CHECK bool attribute_allowed(const struct rules *rules, enum scope scope, const char *name,
                                  struct type type, struct error *err);

#endif
