#include "model/query/ranges.h"

#include "model/query/tester.h"

#include <math.h>

/* The values that pass, both ends included. It is empty if `low` is above `high`. */
struct range {
    long double low;
    long double high;
};

static const struct range nothing = {1, 0};

static struct range range_of_type(enum kind kind)
{
    switch (kind) {
    case KIND_I32:
        return (struct range){INT32_MIN, INT32_MAX};
    case KIND_U32:
        return (struct range){0, UINT32_MAX};
    case KIND_I64:
        return (struct range){INT64_MIN, INT64_MAX};
    case KIND_U64:
        return (struct range){0, UINT64_MAX};
    default:
        return (struct range){-INFINITY, INFINITY};
    }
}

/* The nearest value of the type on one side of `number`, or else a number that is out of range. */
static long double next_to(enum kind kind, long double number, bool above)
{
    if (kind == KIND_F32)
        return nextafterf((float)number, above ? INFINITY : -INFINITY);
    if (kind == KIND_F64)
        return nextafter((double)number, above ? INFINITY : -INFINITY);
    return above ? floorl(number) + 1 : ceill(number) - 1;
}

static struct range range_of(enum kind kind, enum relation relation, long double number)
{
    bool whole = kind != KIND_F32 && kind != KIND_F64;
    struct range all = range_of_type(kind);
    struct range range = all;
    if (relation == RELATION_EQUAL || relation == RELATION_AT_LEAST)
        range.low = whole ? ceill(number) : number;
    if (relation == RELATION_EQUAL || relation == RELATION_AT_MOST)
        range.high = whole ? floorl(number) : number;
    if (relation == RELATION_GREATER)
        range.low = next_to(kind, number, true);
    if (relation == RELATION_LESS)
        range.high = next_to(kind, number, false);
    range = (struct range){fmaxl(range.low, all.low), fminl(range.high, all.high)};
    return range.low <= range.high ? range : nothing;
}

#define MARK_IN_RANGE(type)                                                                        \
    do {                                                                                           \
        const type *restrict values = (const void *)block->data;                                   \
        type low = (type)range.low;                                                                \
        type high = (type)range.high;                                                              \
        for (uint32_t row = 0; row < rows; row++)                                                  \
            inside[row] = (values[row] >= low) & (values[row] <= high);                            \
    } while (0)

static void mark_in_range(const struct block *block, struct range range, uint8_t *restrict inside)
{
    uint32_t rows = block->rows;
    enum kind kind = block->type.kind;
    if (kind == KIND_I32)
        MARK_IN_RANGE(int32_t);
    else if (kind == KIND_U32)
        MARK_IN_RANGE(uint32_t);
    else if (kind == KIND_I64)
        MARK_IN_RANGE(int64_t);
    else if (kind == KIND_U64)
        MARK_IN_RANGE(uint64_t);
    else if (kind == KIND_F32)
        MARK_IN_RANGE(float);
    else
        MARK_IN_RANGE(double);
}

/* False if the test is of another sort. */
static bool range_of_test(const struct query *query, const struct test *test, struct type type,
                          struct range *range)
{
    if (!kind_is_number(type.kind) || type.dimension != 1 || test->left.accessor != ACCESS_PLAIN ||
        test->relation > RELATION_AT_LEAST || test_has_two_operands(test) ||
        test->literals.count != 1)
        return false;
    const struct literal *literal = query_literals(query, test->literals);
    enum kind kind = type.kind;
    long double number = kind == KIND_F32   ? literal->as_f32
                         : kind == KIND_F64 ? literal->as_f64
                                            : literal->atom.number;
    /* A constant that is too large for an f32 or f64 may be none of that type's values. */
    if (literal->atom.sort != SORT_NUMBER || !isfinite(number) ||
        (kind == KIND_F32 && (fabsl(number) > FLT_MAX || (float)number != number)) ||
        (kind == KIND_F64 && (fabsl(number) > DBL_MAX || (double)number != number)))
        return false;
    *range = range_of(kind, test->relation, number);
    return true;
}

/* A missing value makes a test unknown, which only a NOT can tell from false. */
bool ranges_rule_out(const struct query *query, const struct test *test, size_t index)
{
    const struct column *column = test->left.field.column;
    struct number_bounds bounds;
    struct range range;
    return column && !test->negated && column_block_bounds(column, index, &bounds) &&
           !(bounds.may_miss && query->has_not) &&
           range_of_test(query, test, column->type, &range) &&
           (bounds.high < range.low || bounds.low > range.high);
}

bool ranges_judge(const struct query *query, const struct test *test,
                  const struct operand_blocks *blocks, uint8_t *restrict truths)
{
    const struct block *values = blocks->values;
    struct range range;
    if (!values || !range_of_test(query, test, values->type, &range))
        return false;
    mark_in_range(values, range, truths);
    const char *present = blocks->present;
    const uint8_t *missing = values->missing;
    uint8_t negated = test->negated;
    uint32_t rows = values->rows;
    for (uint32_t row = 0; row < rows; row++) {
        uint8_t truth = (uint8_t)((truths[row] ^ negated) * TRUTH_TRUE);
        truths[row] = present[row] ? truth : TRUTH_UNKNOWN;
    }
    for (uint32_t row = 0; missing && row < rows; row++)
        truths[row] = missing[row] ? TRUTH_UNKNOWN : truths[row];
    return true;
}
