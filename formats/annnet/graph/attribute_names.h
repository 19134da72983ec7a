/* Which attributes stand for annnet's own structures, and which for a column of a table. */
#ifndef FORMATS_ANNNET_GRAPH_ATTRIBUTE_NAMES_H
#define FORMATS_ANNNET_GRAPH_ATTRIBUTE_NAMES_H

#include "model/graph/graph.h"

#define WEIGHT_COLUMN "weight"
#define DIRECTED_COLUMN "directed"
#define SLICES_COLUMN "_slices"
#define LAYERS_COLUMN "_layers"
#define COEFFICIENTS_COLUMN "_coefficients"

/* The type that such a column always has. Its dimension is 0 for a plain attribute's name. */
struct type an_structural_type(enum scope scope, const char *name);
/* Whether a column of this name is kept elsewhere than in the table of attributes. */
bool an_is_structural(enum scope scope, const char *name);
/* The attribute that shows a table's column: shadowed where the name is taken. Borrows `field`. */
const char *an_attribute_name(enum scope scope, const char *field);
const char *an_field_name(const char *attribute); /* the reverse */
struct type an_slices_type(enum scope scope);

/* What an attribute is in another version of its scope, under whatever name; or NULL. */
const struct attribute *an_same_attribute(const struct elements *saved,
                                          const struct attribute *attribute);

#endif
