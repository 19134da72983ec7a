#include "model/base/progress.h"

#include <pthread.h>
#include <stdatomic.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static progress_listener *_Atomic current_listener;
static void *current_context;
static _Thread_local struct {
    const char *what; /* NULL while there is none */
    uint64_t done;
    uint64_t total;
    bool measured; /* by progress_reach */
} work;

void progress_set_listener(progress_listener *listener, void *context)
{
    pthread_mutex_lock(&lock);
    current_listener = listener;
    current_context = context;
    pthread_mutex_unlock(&lock);
}

void progress_report(const char *what, uint64_t done, uint64_t total)
{
    if (!atomic_load_explicit(&current_listener, memory_order_relaxed))
        return;
    pthread_mutex_lock(&lock);
    progress_listener *listener = current_listener;
    if (listener)
        listener(current_context, what, done, total);
    pthread_mutex_unlock(&lock);
}

void progress_begin(const char *what, uint64_t total)
{
    work.what = what;
    work.done = 0;
    work.measured = false;
    work.total = total > 0 ? total : 1;
    progress_advance(0);
}

void progress_advance(uint64_t amount)
{
    if (!work.what)
        return;
    work.done += work.measured ? 0 : amount;
    progress_report(work.what, work.done < work.total ? work.done : work.total - 1, work.total);
}

void progress_reach(uint64_t done, uint64_t total)
{
    work.measured = true;
    work.done = done;
    work.total = total > 0 ? total : 1;
    progress_advance(0);
}

void progress_end(void)
{
    if (work.what)
        progress_report(work.what, work.total, work.total);
    work.what = NULL;
}

bool progress_begun(void)
{
    return work.what;
}
