/* The commonest test, a plain number against a constant, in loops that the compiler vectorises. */
#ifndef MODEL_QUERY_RANGES_H
#define MODEL_QUERY_RANGES_H

#include "model/query/atoms.h"

/* Whether the source tells, without loading a block, that the test is false for all of it. */
bool ranges_rule_out(const struct query *query, const struct test *test, size_t index);
/* Gives each row its enum truth. False, having done nothing, if the test is of another sort. */
bool ranges_judge(const struct query *query, const struct test *test,
                  const struct operand_blocks *blocks, uint8_t *truths);

#endif
