/* Each block goes through the whole tree. A term sees only the rows that are still undecided. */
#include "model/query/query.h"

#include "model/graph/flags.h"
#include "model/query/across.h"

struct selection {
    struct evaluation evaluation;
    struct across *across[QUERY_TESTS_MAX]; /* by test; NULL for one on an element's own values */
};

struct block_job {
    struct selection *selection;
    size_t index;
    uint32_t rows;
    struct error *err;
};

static bool judge_term(const struct block_job *job, const struct term *term, const char *wanted,
                       uint8_t *truths);

/* Whether a row is still undecided. What `next` holds for a decided row cannot change it. */
static bool join_truths(uint8_t *restrict truths, char *restrict undecided, const uint8_t *next,
                        uint32_t rows, bool all)
{
    for (uint32_t row = 0; all && row < rows; row++)
        truths[row] = next[row] < truths[row] ? next[row] : truths[row];
    for (uint32_t row = 0; !all && row < rows; row++)
        truths[row] = next[row] > truths[row] ? next[row] : truths[row];
    uint8_t decided = (uint8_t)truth_of_none(!all);
    for (uint32_t row = 0; row < rows; row++)
        undecided[row] = (char)(undecided[row] & (truths[row] != decided));
    return flags_any(undecided, rows);
}

static bool judge_series(const struct block_job *job, const struct term *series, const char *wanted,
                         uint8_t *truths)
{
    bool all = series->kind == TERM_AND;
    char undecided[BLOCK_ROWS];
    uint8_t next[BLOCK_ROWS] = {0};
    memcpy(undecided, wanted, job->rows);
    memset(truths, truth_of_none(all), job->rows);
    bool any = true;
    for (const struct term *term = series->first; term && any; term = term->next) {
        if (!judge_term(job, term, undecided, next))
            return false;
        any = join_truths(truths, undecided, next, job->rows, all);
    }
    return true;
}

/* `wanted` holds 0 and 1. Rows that are not wanted may get any truth, or keep the one they have. */
static bool judge_term(const struct block_job *job, const struct term *term, const char *wanted,
                       uint8_t *truths)
{
    struct evaluation *evaluation = &job->selection->evaluation;
    switch (term->kind) {
    case TERM_FALSE:
    case TERM_TRUE:
        memset(truths, term->kind == TERM_TRUE ? TRUTH_TRUE : TRUTH_FALSE, job->rows);
        return true;
    case TERM_TEST:
        if (job->selection->across[term->test])
            return across_block(job->selection->across[term->test], job->index, wanted, truths,
                                job->err);
        return test_block(evaluation, &evaluation->query->tests[term->test], evaluation->scope,
                          job->index, wanted, truths, job->err);
    case TERM_NOT:
        if (!judge_term(job, term->first, wanted, truths))
            return false;
        for (uint32_t row = 0, rows = job->rows; row < rows; row++)
            truths[row] = TRUTH_TRUE - truths[row];
        return true;
    default:
        return judge_series(job, term, wanted, truths);
    }
}

static bool select_block(void *context, size_t index, char *flags, uint32_t rows, struct error *err)
{
    struct block_job job = {context, index, rows, err};
    uint8_t truths[BLOCK_ROWS] = {0};
    if (!judge_term(&job, job.selection->evaluation.query->root, flags, truths))
        return false;
    for (uint32_t row = 0; row < rows; row++)
        flags[row] = (char)(flags[row] & (truths[row] == TRUTH_TRUE));
    return true;
}

static bool derive(struct field *field, const struct graph *graph, struct error *err)
{
    return field->kind != FIELD_DERIVED ||
           (field->column = derived_column(graph, field->derived, err));
}

static bool prepare(struct selection *selection, struct query *query, struct error *err)
{
    const struct graph *graph = selection->evaluation.graph;
    for (size_t i = 0; i < query->test_count; i++) {
        struct test *test = &query->tests[i];
        if (!derive(&test->left.field, graph, err) || !derive(&test->right.field, graph, err))
            return false;
        if (test_looks_across(test) &&
            !(selection->across[i] = across_prepare(&selection->evaluation, test, err)))
            return false;
    }
    return true;
}

static struct query *bound_query(const struct graph *graph, enum scope scope, struct span text,
                                 struct error *err)
{
    struct query *query = query_parse(text, err);
    if (query && query_bind(query, graph, scope, err))
        return query;
    query_free(query);
    return NULL;
}

struct column *query_select(const struct graph *graph, enum scope scope, struct span text,
                            struct error *err)
{
    struct query *query = bound_query(graph, scope, text, err);
    if (!query)
        return NULL;
    struct selection selection = {.evaluation = {query, graph, scope, QUERY_STEPS_RESERVE}};
    struct column *result =
        prepare(&selection, query, err)
            ? flags_filter(graph->scopes[scope].present, select_block, &selection, err)
            : NULL;
    for (size_t i = 0; i < query->test_count; i++)
        across_free(selection.across[i]);
    query_free(query);
    return result;
}

bool query_check(const struct graph *graph, enum scope scope, struct span text, struct error *err)
{
    struct query *query = bound_query(graph, scope, text, err);
    bool ok = query;
    query_free(query);
    return ok;
}

static bool operands_same(const struct operand *x, const struct operand *y, const struct graph *a,
                          const struct graph *b)
{
    /* What lies across edges changes with just what the degrees do. */
    return x->field.column == y->field.column && x->factor.column == y->factor.column &&
           (x->field.kind != FIELD_DERIVED || derived_same(a, b, x->field.derived)) &&
           (x->qualifier == OF_SELF || derived_same(a, b, DERIVED_DEGREE));
}

bool query_selects_same(const struct graph *a, const struct graph *b, enum scope scope,
                        struct span text)
{
    if (a->scopes[scope].present != b->scopes[scope].present)
        return false;
    struct error ignored;
    struct query *x = bound_query(a, scope, text, &ignored);
    struct query *y = bound_query(b, scope, text, &ignored);
    bool same = x && y;
    for (size_t i = 0; same && i < x->test_count; i++)
        same = operands_same(&x->tests[i].left, &y->tests[i].left, a, b) &&
               operands_same(&x->tests[i].right, &y->tests[i].right, a, b);
    query_free(x);
    query_free(y);
    return same;
}
