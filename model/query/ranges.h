/* The commonest test, a plain number against a constant, in loops that the compiler vectorises. */
#ifndef MODEL_QUERY_RANGES_H
#define MODEL_QUERY_RANGES_H

#include "model/query/atoms.h"

/* Gives each row its enum truth. False, having done nothing, if the test is of another sort. */
bool ranges_judge(const struct query *query, const struct test *test,
                  const struct operand_blocks *blocks, uint8_t *truths);

#endif
