/* Runs independent tasks on all cores. No thread outlives a call, so it is safe to fork later. */
#ifndef MODEL_BASE_PARALLEL_H
#define MODEL_BASE_PARALLEL_H

#include "model/base/error.h"

typedef bool parallel_task(void *context, size_t index, struct error *err);

/*
 * Runs task(0) to task(count - 1), and reports the failure with the lowest index. Threads take
 * them in order: one by one, or in stretches of neighbours when they are many. A single task, a
 * nested call, or a lack of threads runs on the calling thread.
 */
MUST_CHECK bool parallel_for(size_t count, parallel_task *task, void *context, struct error *err);
size_t parallel_width(void);

#endif
