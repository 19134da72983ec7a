/* Tests that look across edges: at the ends of an edge, or at the neighbours of a node. */
#ifndef MODEL_QUERY_ACROSS_H
#define MODEL_QUERY_ACROSS_H

#include "model/query/tester.h"

static inline bool test_looks_across(const struct test *test)
{
    return test->left.qualifier != OF_SELF || test->right.qualifier != OF_SELF;
}

/* What such a test needs of all the nodes, before any block can be judged. */
struct across;

struct across *across_prepare(struct evaluation *evaluation, const struct test *test,
                              struct error *err);
/* Like test_block, in the query's scope. */
MUST_CHECK bool across_block(const struct across *across, size_t index, const char *wanted,
                             uint8_t *truths, struct error *err);
void across_free(struct across *across);

#endif
