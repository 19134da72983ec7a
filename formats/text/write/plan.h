/* Works out what a save has to change. struct plan is in syntax.h, since syntaxes read it. */
#ifndef FORMATS_TEXT_WRITE_PLAN_H
#define FORMATS_TEXT_WRITE_PLAN_H

#include "formats/text/common/syntax.h"

/* `before` is the graph of `layout`. Call plan_free whatever this returns. */
MUST_CHECK bool plan_make(struct plan *plan, const struct layout *layout,
                          const struct graph *before, const struct graph *after, struct error *err);
/* After the syntax's `declare`: checks the keys that it chose. */
MUST_CHECK bool plan_check_keys(const struct plan *plan, struct error *err);
void plan_free(struct plan *plan);

/* For syntaxes */

#define FOR_ATTRIBUTES(target_name, plan, scope)                                                   \
    for (struct target * (target_name) = (plan)->scopes[scope].targets;                            \
         (target_name) < (plan)->scopes[scope].targets + (plan)->scopes[scope].target_count;       \
         (target_name)++)

static inline bool plan_turns_over(const struct plan *plan, enum scope scope)
{
    const struct turnover *turnover = &plan->scopes[scope].turnover;
    return turnover->added.size > 0 || turnover->removed.size > 0;
}

/* Whether a key of the opened file is still needed. */
bool plan_keeps_key(const struct plan *plan, enum scope scope, int32_t code);
/* If the target is the edges' own direction, moves it to that key and returns true. */
bool plan_directs(const struct plan *plan, enum scope scope, struct target *target,
                  const char *key);
/* Whether the graph now has parallel edges, and had none. */
MUST_CHECK bool plan_makes_multigraph(const struct plan *plan, bool *makes, struct error *err);

#endif
