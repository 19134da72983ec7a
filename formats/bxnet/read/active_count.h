/*
 * Checks the active bytes against their count. Most pieces of them are all ones, and those are
 * known by their CRC, so that a large graph costs no more than a small one. That guess is checked
 * for each block that is loaded, and every byte is counted whenever something does not agree.
 */
#ifndef FORMATS_BXNET_READ_ACTIVE_COUNT_H
#define FORMATS_BXNET_READ_ACTIVE_COUNT_H

#include "formats/bxnet/common/values.h"

#include <pthread.h>

enum count_state {
    COUNT_UNCHECKED,
    COUNT_AGREES_WITH_CRCS,
    COUNT_EXACT,
};

/* Starts with the first two set and the rest 0. */
struct active_count {
    uint64_t expected;
    pthread_mutex_t lock;
    _Atomic(enum count_state) state;
};

/* `block` was read from `place`, which is part of `values`. On any thread. */
MUST_CHECK bool bx_active_count_check(struct active_count *count, const struct stream *stream,
                                      const struct values *values, struct extent place,
                                      const char *block, struct error *err);

#endif
