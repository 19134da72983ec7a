/* The steps that apply a plan. Each updates some members of `plan->bundle`. */
#ifndef FORMATS_ANNNET_SAVE_WRITE_H
#define FORMATS_ANNNET_SAVE_WRITE_H

#include "formats/annnet/save/plan.h"

/* These two need only an_plan_begin. */
MUST_CHECK bool an_write_policies(struct plan *plan, struct error *err);
MUST_CHECK bool an_write_attributes(struct plan *plan, enum scope scope, struct error *err);

MUST_CHECK bool an_write_entities(struct plan *plan, struct error *err);
MUST_CHECK bool an_write_edges(struct plan *plan, struct error *err);
MUST_CHECK bool an_write_slices(struct plan *plan, struct error *err);
MUST_CHECK bool an_write_matrix(struct plan *plan, struct error *err);
MUST_CHECK bool an_write_manifest(struct plan *plan, struct error *err); /* after those four */

/* Gives the manifest in `bundle` the version after that in `last`, and no stale checksum. */
MUST_CHECK bool an_advance_version(struct bundle *bundle, const struct bundle *last,
                                   struct error *err);

#endif
