/* How far long work has come, for whoever wants to show it. */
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

/* While a thread tells of a longer piece of work, the steps within it keep quiet. */
void progress_begin(const char *what, uint64_t total);
void progress_advance(uint64_t amount); /* `total` may have been too low */
void progress_end(void);
bool progress_begun(void);

#endif
