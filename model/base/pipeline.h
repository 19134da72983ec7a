/* Makes parts on all cores and takes them in order, with only a few in memory at a time. */
#ifndef MODEL_BASE_PIPELINE_H
#define MODEL_BASE_PIPELINE_H

#include "model/base/error.h"

/* Part `index` has the caller's `slot` to itself, from the start of making to the end of taking. */
typedef bool pipeline_step(void *context, size_t index, size_t slot, struct error *err);

size_t pipeline_slots(void);
/*
 * `make` runs on any thread, and `take` on the calling one. It reports the failure with the lowest
 * index; later parts may then have been made and not taken.
 */
MUST_CHECK bool pipeline_run(size_t count, pipeline_step *make, pipeline_step *take, void *context,
                             struct error *err);

#endif
