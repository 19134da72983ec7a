/* Sets an attribute's values from text, and creates the attribute if it is new. */
#ifndef MODEL_EDIT_ATTRIBUTE_H
#define MODEL_EDIT_ATTRIBUTE_H

#include "model/edit/edit.h"
#include "model/edit/fill.h"
#include "model/values/name.h"

/* Makes the attribute if there is none. */
MUST_CHECK bool attribute_fill(struct graph *work, const struct edit_target *target,
                               struct entry_source source, const struct rules *rules,
                               struct error *err);
/* The column that this would put in, as a new reference. */
struct column *attribute_filled(const struct graph *work, const struct edit_target *target,
                                struct entry_source source, const struct rules *rules,
                                struct error *err);
/* Takes over `column`, which is NULL after a failure, and makes it the attribute if `ok`. */
MUST_CHECK bool attribute_put(struct graph *work, enum scope scope, const char *name,
                              struct column *column, bool ok, struct error *err);
/* For a name in a schema or a header: the attribute, or else NULL and the name of a new one. */
MUST_CHECK bool attribute_resolve(const struct elements *elements, struct span spelled, bool alias,
                                  const struct attribute **found, struct spelling *new_name,
                                  struct error *err);
/* Adds to the set `names`, and refuses a name that is already there. */
MUST_CHECK bool attribute_list_once(struct dictionary *names, const struct elements *before,
                                    const char *name, struct error *err);
MUST_CHECK bool attribute_count_allowed(const struct elements *before, size_t count,
                                        struct error *err);
bool refuse_unknown_attribute(enum scope scope, const char *name, struct error *err);

#endif
