/* Warns when a new attribute looks like a mistyped name of an existing one. */
#ifndef MODEL_EDIT_LOOKALIKES_H
#define MODEL_EDIT_LOOKALIKES_H

#include "model/graph/graph.h"

/* Gives a notice for each new name that differs only in case from one that stays. */
MUST_CHECK bool lookalikes_notice(const struct graph *before, const struct graph *after,
                                  enum scope scope, const struct notices *notices,
                                  struct error *err);

#endif
