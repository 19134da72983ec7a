#include "model/progress.h"

#include <pthread.h>
#include <stdatomic.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static progress_listener *_Atomic current_listener;
static void *current_context;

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
