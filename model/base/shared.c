#include "model/base/shared.h"

#include <stdlib.h>

void shared_init(struct shared *shared, void (*destroy)(void *object))
{
    atomic_init(&shared->references, 1);
    shared->destroy = destroy;
}

void *shared_new(size_t size, void (*destroy)(void *object), struct error *err)
{
    struct shared *shared = calloc(1, size);
    if (shared)
        shared_init(shared, destroy);
    else
        error_memory(err);
    return shared;
}

void *retain(const void *object)
{
    struct shared *shared = (struct shared *)object;
    if (shared)
        atomic_fetch_add_explicit(&shared->references, 1, memory_order_relaxed);
    return shared;
}

void release(const void *object)
{
    struct shared *shared = (struct shared *)object;
    if (shared && atomic_fetch_sub_explicit(&shared->references, 1, memory_order_acq_rel) == 1)
        shared->destroy(shared);
}

uint64_t next_serial(void)
{
    static _Atomic uint64_t last;
    return atomic_fetch_add_explicit(&last, 1, memory_order_relaxed) + 1;
}
