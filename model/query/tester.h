/* The truth of one test, for one node or edge or for a block of them. */
#ifndef MODEL_QUERY_TESTER_H
#define MODEL_QUERY_TESTER_H

#include "model/query/atoms.h"
#include "model/query/pattern.h"

/* In this order, AND is the least of its terms and OR the greatest. */
enum truth {
    TRUTH_FALSE,
    TRUTH_UNKNOWN,
    TRUTH_TRUE
};

static inline enum truth truth_join(enum truth a, enum truth b, bool all)
{
    return (a < b) == all ? a : b;
}

/* What joining starts from, and so the truth of no terms. */
static inline enum truth truth_of_none(bool all)
{
    return all ? TRUTH_TRUE : TRUTH_FALSE;
}

static inline enum truth truth_if(bool holds)
{
    return holds ? TRUTH_TRUE : TRUTH_FALSE;
}

static inline bool order_fits(enum relation relation, int order)
{
    switch (relation) {
    case RELATION_LESS:
        return order < 0;
    case RELATION_AT_MOST:
        return order <= 0;
    case RELATION_GREATER:
        return order > 0;
    case RELATION_AT_LEAST:
        return order >= 0;
    default:
        return order == 0;
    }
}

/* A bound query at work on its graph. */
struct evaluation {
    const struct query *query;
    const struct graph *graph;
    enum scope scope;
    _Atomic int64_t reserve; /* of steps, for whatever can grow faster than the data */
};

/* Starts with the first three set. One thread at a time. Failure is sticky. */
struct tester {
    struct evaluation *evaluation;
    const struct test *test;
    struct error *err;
    bool failed;
    struct atoms left;
    struct atoms right;
    struct atoms spare;
    struct matcher matcher;
};

/* Reads one side of the test. Without `blocks`, its value is missing. */
void tester_read(struct tester *tester, const struct operand *operand,
                 const struct operand_blocks *blocks, uint64_t slot);
/* Of the values last read. */
enum truth tester_judge(struct tester *tester);
/* Asks to compare each of one list with each of another. False if that is too much. */
bool tester_allow_pairs(struct tester *tester, size_t left, size_t right);
/* Frees the tester. */
MUST_CHECK bool tester_finish(struct tester *tester);

/* With both sides read at the same element of `scope`. NULL wants every row. */
MUST_CHECK bool test_block(struct evaluation *evaluation, const struct test *test, enum scope scope,
                           size_t index, const char *wanted, uint8_t *truths, struct error *err);
/* Where there is no node to take a value from. */
enum truth test_of_nobody(const struct test *test);

#endif
