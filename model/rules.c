#include "model/rules.h"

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
