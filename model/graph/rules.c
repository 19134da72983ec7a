#include "model/graph/rules.h"

#include <math.h>

bool rules_allow_float(const struct rules *rules, struct type type, const void *number,
                       struct error *err)
{
    bool wide = type.kind == KIND_F64;
    int class = wide ? fpclassify(*(const double *)number) : fpclassify(*(const float *)number);
    if (!rules || class == FP_NORMAL || class == FP_ZERO)
        return true;
    if (class == FP_SUBNORMAL)
        return !rules->allow_subnormal || rules->allow_subnormal(type, err);
    return !rules->allow_nonfinite || rules->allow_nonfinite(type, class == FP_NAN, err);
}

struct graph *rules_follow(const struct rules *rules, const struct graph *before,
                           struct graph *after, struct slot_moves moves,
                           const struct notices *notices, struct error *err)
{
    if (!after || !rules->follow)
        return after;
    struct graph *followed = rules->follow(before, after, moves, notices, err);
    release(after);
    return followed;
}
