/* Reference counting for immutable objects. Safe on any thread. */
#ifndef MODEL_BASE_SHARED_H
#define MODEL_BASE_SHARED_H

#include "model/base/error.h"

#include <stdatomic.h>
#include <stdint.h>

/* The first member of every shared object. */
struct shared {
    atomic_size_t references;
    void (*destroy)(void *object);
};

void shared_init(struct shared *shared, void (*destroy)(void *object)); /* one reference */
/* A zeroed object of `size` bytes with one reference; NULL if memory ran out. */
void *shared_new(size_t size, void (*destroy)(void *object), struct error *err);
void *retain(const void *object); /* returns `object`; NULL is fine */
void release(const void *object); /* NULL is fine */

/* A number, never 0, that this process has not given out before. */
uint64_t next_serial(void);

#endif
