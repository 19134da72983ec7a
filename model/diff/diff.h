/* Lists the differences between two matched graphs, A and B: attributes, elements and values. */
#ifndef MODEL_DIFF_DIFF_H
#define MODEL_DIFF_DIFF_H

#include "model/diff/match.h"

enum difference_kind {
    DIFFERENCE_DIRECTED,
    DIFFERENCE_ATTRIBUTE_REMOVED,
    DIFFERENCE_ATTRIBUTE_ADDED,
    DIFFERENCE_TYPE,
    DIFFERENCE_ELEMENT_REMOVED,
    DIFFERENCE_ELEMENT_ADDED,
    DIFFERENCE_VALUE,
    DIFFERENCE_KINDS,
};

/* The attribute and element concerned on each side: NULL or UNPAIRED where that side has none. */
struct difference {
    enum difference_kind kind;
    enum scope scope;
    const struct attribute *attributes[SIDES];
    uint64_t slots[SIDES];
};

typedef bool difference_visitor(void *context, const struct difference *difference,
                                struct error *err);

/* Scope by scope: the schema, then elements, then values attribute by attribute. */
MUST_CHECK bool diff_walk(const struct match *match, double tolerance, difference_visitor *visit,
                          void *context, struct error *err);

#endif
