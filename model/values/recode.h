/* Converts an attribute's values to a type that another format can store, and counts the losses. */
#ifndef MODEL_VALUES_RECODE_H
#define MODEL_VALUES_RECODE_H

#include "model/graph/rules.h"

struct lost_values {
    uint64_t count;
    struct error first;
};

/* Chooses the best type that the format has. `refusal` says why its own type will not do. */
bool recode_choose_type(const struct rules *rules, enum scope scope,
                        const struct attribute *attribute, struct type *type,
                        struct error *refusal);

/*
 * A value that does not fit becomes the nearest that does, or else the default, and is counted in
 * `lost`. What is not `present` is never a loss. Of a large column, what fits stays lazy.
 */
struct column *recode(const struct attribute *attribute, const struct column *present,
                      struct type type, const struct rules *rules, struct lost_values *lost,
                      struct error *err);

#endif
