/* Chooses the type of a new attribute from the text of its values. */
#ifndef MODEL_EDIT_INFER_H
#define MODEL_EDIT_INFER_H

#include "model/edit/edit.h"
#include "model/edit/fill.h"

/* The first type that loses nothing and that the format can store. */
MUST_CHECK bool infer_type(const struct edit_target *target, const struct entry_source *source,
                           uint64_t slots, const struct rules *rules, struct type *type,
                           struct error *err);
/* Refuses a new attribute that the format could not store, whatever its text. */
MUST_CHECK bool infer_possible(const struct edit_target *target, const struct rules *rules,
                               struct error *err);

#endif
