/* The columns that stand for annnet's own structures, and what else a store can hold. */
#ifndef FORMATS_ANNNET_GRAPH_RULES_H
#define FORMATS_ANNNET_GRAPH_RULES_H

#include "model/graph/rules.h"

#define WEIGHT_COLUMN "weight"
#define DIRECTED_COLUMN "directed"
#define SLICES_COLUMN "_slices"
#define LAYERS_COLUMN "_layers"
#define COEFFICIENTS_COLUMN "_coefficients"

extern const struct rules an_rules;

/* Whether a column of this name is kept elsewhere than in the table of attributes. */
bool an_is_structural(enum scope scope, const char *name);
/* The attribute that shows a table's column: shadowed where the name is taken. Borrows `field`. */
const char *an_attribute_name(enum scope scope, const char *field);
const char *an_field_name(const char *attribute); /* the reverse */
struct type an_slices_type(enum scope scope);

#endif
