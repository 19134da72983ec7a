/*
 * The nodes' values for a test that compares two elements, to be read in any order. Most values
 * also get a key: a number that compares as the value does, and takes one read of memory, not
 * several.
 */
#ifndef MODEL_QUERY_PAIRS_H
#define MODEL_QUERY_PAIRS_H

#include "model/query/tester.h"

#include <math.h>

/* Starts as {0}. `blocks` and `keys` are NULL for a side of the test that is an edge's own. */
struct pairs {
    uint64_t node_slots;
    struct operand_blocks *blocks[2];
    double *keys[2];          /* by node; NaN where the value has none */
    bool alike;               /* the second side borrows the arrays of the first */
    struct dictionary *texts; /* for a test on text: all that the nodes have */
    uint32_t *places;         /* for a test on its order: by code, the place in that order */
};

static inline const struct operand *test_side(const struct test *test, size_t side)
{
    return side == 0 ? &test->left : &test->right;
}

MUST_CHECK bool pairs_prepare(struct pairs *pairs, struct evaluation *evaluation,
                              const struct test *test, struct error *err);
void pairs_free(struct pairs *pairs);

/* tester_read, at any node. */
void pairs_read(const struct pairs *pairs, struct tester *tester, size_t side, uint64_t node);
/* Of the value that the tester read last on that side. */
double pairs_key(const struct pairs *pairs, const struct tester *tester, size_t side);

/* TRUTH_UNKNOWN unless both have a key. */
static inline enum truth test_by_keys(const struct test *test, double left, double right)
{
    if (isunordered(left, right))
        return TRUTH_UNKNOWN;
    return truth_if(order_fits(test->relation, (left > right) - (left < right)) != test->negated);
}

#endif
