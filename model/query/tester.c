#include "model/query/tester.h"

#include "model/base/search.h"
#include "model/query/ranges.h"

#include <errno.h>

#define REMEMBERED_CODES 256

enum truth test_of_nobody(const struct test *test)
{
    return test->relation == RELATION_MISSING ? truth_if(!test->negated) : TRUTH_UNKNOWN;
}

static inline int order_to_literal(const struct atom *atom, const struct literal *literal)
{
    if (atom->sort != SORT_NUMBER || literal->atom.sort != SORT_NUMBER)
        return atom_order(atom, &literal->atom);
    long double number = atom->precision == KIND_F32   ? literal->as_f32
                         : atom->precision == KIND_F64 ? literal->as_f64
                                                       : literal->atom.number;
    return (atom->number > number) - (atom->number < number);
}

static bool matches(struct tester *tester, struct span text, const struct literal *literal)
{
    tester->matcher.pattern = tester->test->pattern;
    tester->matcher.reserve = &tester->evaluation->reserve;
    bool found = false;
    if (tester->failed || matcher_find(&tester->matcher, text, &found, tester->err))
        return found;
    tester->failed = true;
    struct error cause = *tester->err;
    return cause.code == EINVAL &&
           query_refuse(tester->evaluation->query, literal->at, tester->err, "%s", cause.message);
}

static inline bool holds_for_literals(struct tester *tester, const struct atom *atom)
{
    const struct test *test = tester->test;
    if (test->relation == RELATION_TRUE)
        return atom->number != 0;
    const struct literal *literals = query_literals(tester->evaluation->query, test->literals);
    if (test->relation == RELATION_MATCHES)
        return atom->sort == SORT_TEXT && matches(tester, atom->text, literals);
    size_t at = 0;
    SEARCH_PAST(at, test->literals.count - 1, i, order_to_literal(atom, &literals[i]) > 0);
    return atom->sort == literals[at].atom.sort &&
           order_fits(test->relation, order_to_literal(atom, &literals[at]));
}

/* A set differs from a label only if all its members do; a vector, if any element does. */
static inline bool needs_all(const struct test *test, const struct operand *operand)
{
    if (operand->accessor != ACCESS_PLAIN)
        return operand->accessor == ACCESS_ALL;
    return test->negated && operand->field.type.dimension == 1;
}

static inline enum truth judge_atom(struct tester *tester, const struct atom *atom)
{
    const struct test *test = tester->test;
    if (test->relation == RELATION_MISSING)
        return truth_if((atom->sort == SORT_MISSING) != test->negated);
    if (atom->sort == SORT_MISSING)
        return TRUTH_UNKNOWN;
    if (!test_has_two_operands(test))
        return truth_if(holds_for_literals(tester, atom) != test->negated);
    bool all = needs_all(test, &test->right);
    enum truth truth = truth_of_none(all);
    for (size_t i = 0; i < tester->right.count; i++) {
        const struct atom *other = &tester->right.items[i];
        bool holds =
            atom->sort == other->sort && order_fits(test->relation, atom_order(atom, other));
        truth = truth_join(
            truth, other->sort == SORT_MISSING ? TRUTH_UNKNOWN : truth_if(holds != test->negated),
            all);
    }
    return truth;
}

static bool is_wholly_missing(const struct atoms *atoms)
{
    for (size_t i = 0; i < atoms->count; i++) {
        if (atoms->items[i].sort != SORT_MISSING)
            return false;
    }
    return atoms->count > 0;
}

bool tester_allow_pairs(struct tester *tester, size_t left, size_t right)
{
    if (tester->failed || left <= QUERY_STEPS_EACH || right <= QUERY_STEPS_EACH)
        return !tester->failed;
    int64_t pairs =
        left > QUERY_STEPS_RESERVE / right ? QUERY_STEPS_RESERVE + 1 : (int64_t)(left * right);
    if (atomic_fetch_sub(&tester->evaluation->reserve, pairs) >= pairs)
        return true;
    tester->failed = true;
    return query_refuse(tester->evaluation->query, tester->test->left.at, tester->err,
                        "comparing each of %zu values with each of %zu is too much work; compare "
                        "with a constant",
                        left, right);
}

enum truth tester_judge(struct tester *tester)
{
    const struct test *test = tester->test;
    const struct atoms *left = &tester->left;
    if (tester->failed)
        return TRUTH_UNKNOWN;
    if (left->count == 1)
        return judge_atom(tester, left->items);
    if (test->relation == RELATION_MISSING && test->left.accessor == ACCESS_PLAIN)
        return truth_if(is_wholly_missing(left) != test->negated);
    if (!tester_allow_pairs(tester, left->count, tester->right.count))
        return TRUTH_UNKNOWN;
    bool all = needs_all(test, &test->left);
    enum truth truth = truth_of_none(all);
    for (size_t i = 0; i < left->count && truth != truth_of_none(!all); i++)
        truth = truth_join(truth, judge_atom(tester, &left->items[i]), all);
    return truth;
}

void tester_read(struct tester *tester, const struct operand *operand,
                 const struct operand_blocks *blocks, uint64_t slot)
{
    struct atoms *atoms = operand == &tester->test->left ? &tester->left : &tester->right;
    if (!tester->failed &&
        !operand_read(tester->evaluation->query, operand, blocks, slot, atoms, &tester->spare))
        tester->failed = !error_memory(tester->err);
}

bool tester_finish(struct tester *tester)
{
    atoms_free(&tester->left);
    atoms_free(&tester->right);
    atoms_free(&tester->spare);
    matcher_free(&tester->matcher);
    return !tester->failed;
}

/* A category has few values, so each is judged once in a block. */
struct verdict {
    bool known;
    uint8_t truth;
    int32_t code;
};

static bool deny_all(const struct elements *elements, size_t index, const char *wanted,
                     uint8_t *restrict truths, struct error *err)
{
    uint32_t rows = rows_in_block(elements->slots, index);
    struct block *presence = wanted ? NULL : column_block_in_pass(elements->present, index, err);
    memset(truths, TRUTH_FALSE, rows);
    for (uint32_t row = 0; presence && row < rows; row++)
        truths[row] = presence->data[row] ? TRUTH_FALSE : TRUTH_UNKNOWN;
    release(presence);
    return wanted || presence;
}

bool test_block(struct evaluation *evaluation, const struct test *test, enum scope scope,
                size_t index, const char *wanted, uint8_t *truths, struct error *err)
{
    const struct elements *elements = &evaluation->graph->scopes[scope];
    uint32_t rows = rows_in_block(elements->slots, index);
    if (ranges_rule_out(evaluation->query, test, index))
        return deny_all(elements, index, wanted, truths, err);
    bool paired = test_has_two_operands(test);
    struct operand_blocks left = {0};
    struct operand_blocks right = {0};
    struct tester tester = {.evaluation = evaluation, .test = test, .err = err};
    tester.failed = !operand_load(&test->left, elements, index, wanted, &left, err) ||
                    (paired && !operand_load(&test->right, elements, index, wanted, &right, err));
    bool by_code = !paired && type_equal(test->left.field.type, (struct type){KIND_CATEGORY, 1});
    struct verdict verdicts[REMEMBERED_CODES] = {0};
    bool judged = !tester.failed && ranges_judge(evaluation->query, test, &left, truths);
    for (uint32_t row = 0; !tester.failed && !judged && row < rows; row++) {
        if (wanted && !wanted[row])
            continue;
        struct verdict once = {0};
        struct verdict *verdict = &once;
        int32_t code = 0;
        if (by_code && left.present[row]) {
            code = (int32_t)load_u32(block_cell(left.values, row).data);
            verdict = &verdicts[(uint32_t)code % REMEMBERED_CODES];
        }
        if (!verdict->known || verdict->code != code) {
            uint64_t slot = (uint64_t)index * BLOCK_ROWS + row;
            tester_read(&tester, &test->left, &left, slot);
            if (paired)
                tester_read(&tester, &test->right, &right, slot);
            *verdict = (struct verdict){true, (uint8_t)tester_judge(&tester), code};
        }
        truths[row] = verdict->truth;
    }
    operand_blocks_free(&left);
    operand_blocks_free(&right);
    return tester_finish(&tester);
}
