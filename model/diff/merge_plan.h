/* What a merge has decided to do to ours. merge.c decides; merge_apply.c does it. */
#ifndef MODEL_DIFF_MERGE_PLAN_H
#define MODEL_DIFF_MERGE_PLAN_H

#include "model/diff/merge.h"

/* For one attribute of theirs. */
struct attribute_plan {
    bool takes_type;     /* it is new, or they changed its type */
    bool takes_all;      /* it is new */
    struct buffer takes; /* their slots whose values ours gets: a slot list, in any order */
};

struct scope_plan {
    uint32_t *placed; /* for each slot of theirs: ours's; UNPAIRED if it is removed, or to add */
    struct buffer additions; /* a slot list of theirs */
    char *removed;           /* a flag for each slot of ours */
    bool removes;
    bool *dropped;                     /* for each attribute of ours */
    struct attribute_plan *attributes; /* for each of theirs */
};

struct merge_plan {
    const struct graph *ours;
    const struct graph *theirs;
    bool directed;
    struct scope_plan scopes[SCOPE_COUNT];
};

/* Fills in `placed` for the additions. */
struct graph *merge_apply(struct merge_plan *plan, const struct rules *rules, struct error *err);

#endif
