/* Lets long operations report their progress to a listener, such as a progress bar. */
#ifndef MODEL_BASE_PROGRESS_H
#define MODEL_BASE_PROGRESS_H

#include <stdbool.h>
#include <stdint.h>

/* Called on any thread, one call at a time. It must not call the functions below. */
typedef void progress_listener(void *context, const char *what, uint64_t done, uint64_t total);

/* One for the process; NULL for none. Once this returns, the old listener is not called again. */
void progress_set_listener(progress_listener *listener, void *context);
/* Nearly free with no listener. Work that fails may never report `done == total`. */
void progress_report(const char *what, uint64_t done, uint64_t total);

/* For work of several steps. Between begin and end, the steps' own reports are ignored. */
void progress_begin(const char *what, uint64_t total);
void progress_advance(uint64_t amount); /* `total` may have been too low */
/* For a step that can measure all the work. Once it has, progress_advance is ignored. */
void progress_reach(uint64_t done, uint64_t total);
void progress_end(void);
bool progress_begun(void);

#endif
