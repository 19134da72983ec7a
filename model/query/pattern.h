/* Regular expressions, through PCRE2, with a bound on their work. */
#ifndef MODEL_QUERY_PATTERN_H
#define MODEL_QUERY_PATTERN_H

#include "model/base/buffer.h"

struct pattern;

struct pattern *pattern_compile(struct span text, struct error *err);
void pattern_free(struct pattern *pattern);

/*
 * Starts with the first two set. One thread at a time. Each text has steps of its own, by its
 * length; what it takes beyond them comes from the `reserve`, which all threads share.
 */
struct matcher {
    const struct pattern *pattern;
    _Atomic int64_t *reserve;
    struct match_state *state;
};

/* EINVAL when the reserve runs out. */
MUST_CHECK bool matcher_find(struct matcher *matcher, struct span text, bool *found,
                             struct error *err);
void matcher_free(struct matcher *matcher);

#endif
