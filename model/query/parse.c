/* Recursive descent. Only AND, OR, NOT and IN are reserved, as in Helios. */
#include "model/query/syntax.h"

#include "model/base/macros.h"
#include "model/base/number.h"
#include "model/query/lexer.h"
#include "model/query/nearest.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>

struct parser {
    struct query *query;
    struct token token;
    size_t depth;
    struct error *err;
};

static bool advance(struct parser *parser)
{
    return token_advance(parser->query, &parser->token, parser->err);
}

static bool sees(const struct parser *parser, const char *text)
{
    return token_is(&parser->token, text);
}

static bool refuse_token(const struct parser *parser, const char *expected)
{
    const struct token *token = &parser->token;
    if (token->kind == TOKEN_END)
        return query_refuse(parser->query, token->at, parser->err, "it ends too soon; add %s",
                            expected);
    return query_refuse(parser->query, token->at, parser->err, "%s cannot stand here; write %s",
                        QUOTE(token->source.data, token->source.size), expected);
}

static bool expect(struct parser *parser, const char *text, const char *expected)
{
    return sees(parser, text) ? advance(parser) : refuse_token(parser, expected);
}

static bool sees_name(const struct parser *parser)
{
    return parser->token.kind == TOKEN_NAME ||
           (parser->token.kind == TOKEN_WORD && !sees(parser, "and") && !sees(parser, "or") &&
            !sees(parser, "not") && !sees(parser, "in"));
}

static bool take_attribute(struct parser *parser, struct field *field)
{
    if (!sees_name(parser))
        return refuse_token(parser, "an attribute's name, in `backquotes` unless it is one word");
    *field =
        (struct field){.kind = FIELD_ATTRIBUTE, .name = parser->token.text, .at = parser->token.at};
    return advance(parser);
}

/* After the $. */
static bool take_builtin(struct parser *parser, struct field *field, size_t at)
{
    static const char *const choices = "id, degree, in_degree, out_degree, component, or one of "
                                       "src, dst, any and both before a dot";
    if (parser->token.kind != TOKEN_WORD)
        return refuse_token(parser, choices);
    *field = (struct field){.kind = FIELD_ID, .name = parser->token.text, .at = at};
    if (sees(parser, "id"))
        return advance(parser);
    struct nearest nearest;
    nearest_start(&nearest, field->name);
    field->kind = FIELD_DERIVED;
    for (field->derived = 0; field->derived < DERIVED_COUNT; field->derived++) {
        if (sees(parser, derived_name(field->derived)))
            return advance(parser);
        nearest_offer(&nearest, span_of(derived_name(field->derived)));
    }
    char advice[128];
    snprintf(advice, sizeof advice, "write %s", choices);
    query_refuse(parser->query, at, parser->err, "%s cannot follow a $",
                 QUOTE(field->name.data, field->name.size));
    return nearest_suggest(&nearest, advice, parser->err);
}

/* After the $. Leaves OF_SELF if there is none. */
static bool take_qualifier(struct parser *parser, enum qualifier *qualifier)
{
    static const char *const names[] = {
        [OF_SOURCE] = "src", [OF_TARGET] = "dst", [OF_ANY_END] = "any", [OF_BOTH_ENDS] = "both"};
    for (enum qualifier each = OF_SOURCE; each <= OF_BOTH_ENDS; each++) {
        if (sees(parser, names[each]))
            *qualifier = each;
    }
    if (*qualifier == OF_SELF)
        return true;
    if (!advance(parser) || !expect(parser, ".", "a dot and an attribute's name"))
        return false;
    if (*qualifier < OF_ANY_END || !sees(parser, "neighbor"))
        return true;
    *qualifier = *qualifier == OF_ANY_END ? OF_ANY_NEIGHBOR : OF_ALL_NEIGHBORS;
    return advance(parser) && expect(parser, ".", "a dot and an attribute's name");
}

static bool take_field(struct parser *parser, struct operand *operand)
{
    size_t at = operand->at = parser->token.at;
    if (!sees(parser, "$"))
        return take_attribute(parser, &operand->field);
    if (!advance(parser) || !take_qualifier(parser, &operand->qualifier))
        return false;
    if (operand->qualifier != OF_SELF) {
        at = parser->token.at;
        if (!sees(parser, "$"))
            return take_attribute(parser, &operand->field);
        if (!advance(parser))
            return false;
    }
    return take_builtin(parser, &operand->field, at);
}

static bool take_literal(struct parser *parser, struct literal_range *range, const char *expected)
{
    struct buffer *literals = &parser->query->literals;
    struct literal literal;
    if (!token_literal(&parser->token, &literal))
        return refuse_token(parser, expected);
    if (range->count++ == 0)
        range->first = literals->size / sizeof literal;
    buffer_add(literals, &literal, sizeof literal);
    return buffer_ok(literals, parser->err) && advance(parser);
}

/* After the opening bracket. Helios takes the commas or leaves them. */
static bool take_list(struct parser *parser, struct literal_range *range, const char *closing)
{
    const char *expected = *closing == ')' ? "a number, a \"string\" or )" : "a number or ]";
    do {
        if (!take_literal(parser, range,
                          range->count > 0 ? expected : "a number or a \"string\"") ||
            (sees(parser, ",") && !advance(parser)))
            return false;
    } while (!sees(parser, closing));
    return advance(parser);
}

static bool take_factors(struct parser *parser, struct operand *operand)
{
    if (!expect(parser, "(", "(NAME) or ([1, 0, 0])"))
        return false;
    bool ok = sees(parser, "[") ? advance(parser) && take_list(parser, &operand->factors, "]")
                                : take_attribute(parser, &operand->factor);
    return ok && expect(parser, ")", ")");
}

static bool take_index(struct parser *parser, struct operand *operand)
{
    struct span digits = parser->token.text;
    if (parser->token.kind != TOKEN_NUMBER ||
        number_parse_u64(digits.data, digits.data + digits.size, &operand->index) !=
            digits.data + digits.size)
        return refuse_token(parser, "an element's number, counted from 0");
    operand->accessor = ACCESS_INDEX;
    return advance(parser) && expect(parser, "]", "]");
}

static bool take_accessor(struct parser *parser, struct operand *operand)
{
    static const char *const names[] = {
        [ACCESS_ANY] = "any", [ACCESS_ALL] = "all", [ACCESS_MIN] = "min",
        [ACCESS_MAX] = "max", [ACCESS_AVG] = "avg", [ACCESS_MEDIAN] = "median",
        [ACCESS_STD] = "std", [ACCESS_ABS] = "abs", [ACCESS_DOT] = "dot"};
    for (enum accessor each = ACCESS_ANY; each <= ACCESS_DOT; each++) {
        if (sees(parser, names[each])) {
            operand->accessor = each;
            return advance(parser) && (each != ACCESS_DOT || take_factors(parser, operand));
        }
    }
    return refuse_token(parser, "any, all, min, max, avg, median, std, abs or dot(...), or put a "
                                "name that has a dot in `backquotes`");
}

static bool take_operand(struct parser *parser, struct operand *operand)
{
    if (!take_field(parser, operand))
        return false;
    operand->accessor_at = parser->token.at;
    if (sees(parser, "["))
        return advance(parser) && take_index(parser, operand);
    return !sees(parser, ".") || (advance(parser) && take_accessor(parser, operand));
}

static bool take_compared(struct parser *parser, struct test *test)
{
    struct literal literal;
    if (test->relation == RELATION_MATCHES && parser->token.kind != TOKEN_STRING)
        return refuse_token(parser, "a regular expression in \"quotes\"");
    if (!token_literal(&parser->token, &literal) && (sees_name(parser) || sees(parser, "$")))
        return take_operand(parser, &test->right);
    return take_literal(parser, &test->literals, "a number, a \"string\" or an attribute's name");
}

static bool take_negation(struct parser *parser, struct test *test)
{
    test->negated = sees(parser, "not");
    return !test->negated || advance(parser);
}

static bool ends_test(const struct parser *parser)
{
    return parser->token.kind == TOKEN_END || sees(parser, ")") || sees(parser, "and") ||
           sees(parser, "or");
}

static bool take_relation(struct parser *parser, struct test *test)
{
    static const struct {
        const char *sign;
        enum relation relation;
    } relations[] = {
        {"==", RELATION_EQUAL},    {"=", RELATION_EQUAL},    {"!=", RELATION_EQUAL},
        {"<", RELATION_LESS},      {"<=", RELATION_AT_MOST}, {">", RELATION_GREATER},
        {">=", RELATION_AT_LEAST}, {"=~", RELATION_MATCHES},
    };
    for (size_t i = 0; i < COUNT_OF(relations); i++) {
        if (sees(parser, relations[i].sign)) {
            test->relation = relations[i].relation;
            test->negated = sees(parser, "!=");
            return advance(parser) && take_compared(parser, test);
        }
    }
    if (sees(parser, "is")) {
        test->relation = RELATION_MISSING;
        return advance(parser) && take_negation(parser, test) &&
               expect(parser, "missing", "MISSING");
    }
    if (sees(parser, "not") || sees(parser, "in"))
        return take_negation(parser, test) && expect(parser, "in", "IN") &&
               expect(parser, "(", "a list, such as (1, 2)") &&
               take_list(parser, &test->literals, ")");
    test->relation = RELATION_TRUE;
    return ends_test(parser) ||
           refuse_token(parser, "==, !=, <, <=, >, >=, =~, IN or IS MISSING, or put a name of "
                                "several words in `backquotes`");
}

/* There is room: each term has a word of its own, with a byte between any two. */
static struct term *new_term(struct parser *parser, enum term_kind kind, struct term *first)
{
    parser->query->has_not |= kind == TERM_NOT;
    struct term *term = &parser->query->terms[parser->query->term_count++];
    *term = (struct term){.kind = kind, .first = first};
    return term;
}

static struct term *take_test(struct parser *parser)
{
    struct query *query = parser->query;
    if (query->test_count == QUERY_TESTS_MAX) {
        query_refuse(query, parser->token.at, parser->err,
                     "it has more than %d tests; use IN, or chain two views", QUERY_TESTS_MAX);
        return NULL;
    }
    struct test *test = &query->tests[query->test_count++];
    enum term_kind constant = sees(parser, "true")    ? TERM_TRUE
                              : sees(parser, "false") ? TERM_FALSE
                                                      : TERM_TEST;
    if (!take_operand(parser, &test->left) || !take_relation(parser, test))
        return NULL;
    if (constant != TERM_TEST && test->relation == RELATION_TRUE && !test->left.accessor) {
        query->tests[--query->test_count] = (struct test){0};
        return new_term(parser, constant, NULL);
    }
    struct term *term = new_term(parser, TERM_TEST, NULL);
    term->test = query->test_count - 1;
    return term;
}

static struct term *take_series(struct parser *parser, enum term_kind kind);

static struct term *take_unit(struct parser *parser)
{
    bool negation = sees(parser, "not");
    if (!negation && !sees(parser, "("))
        return take_test(parser);
    if (parser->depth++ == QUERY_DEPTH_MAX) {
        query_refuse(parser->query, parser->token.at, parser->err,
                     "parentheses and NOT nest more than %d deep; flatten it", QUERY_DEPTH_MAX);
        return NULL;
    }
    if (!advance(parser))
        return NULL;
    struct term *inner = negation ? take_unit(parser) : take_series(parser, TERM_OR);
    parser->depth--;
    if (inner && negation)
        return new_term(parser, TERM_NOT, inner);
    return inner && expect(parser, ")", "AND, OR or )") ? inner : NULL;
}

/* Terms joined by OR, each of which is terms joined by AND. */
static struct term *take_series(struct parser *parser, enum term_kind kind)
{
    struct term *first = NULL;
    for (struct term **link = &first;; link = &(*link)->next) {
        *link = kind == TERM_OR ? take_series(parser, TERM_AND) : take_unit(parser);
        if (!*link)
            return NULL;
        if (!sees(parser, kind == TERM_OR ? "or" : "and"))
            return link == &first ? first : new_term(parser, kind, first);
        if (!advance(parser))
            return NULL;
    }
}

struct query *query_parse(struct span text, struct error *err)
{
    if (text.size > QUERY_BYTES_MAX) {
        error_set(err, EINVAL, "the query is longer than %d bytes; chain two views",
                  QUERY_BYTES_MAX);
        return NULL;
    }
    struct query *query = calloc(1, sizeof *query);
    if (!query) {
        error_memory(err);
        return NULL;
    }
    query->text = text.size > 0 ? text : span_of("");
    struct parser parser = {.query = query, .err = err};
    if (advance(&parser) && (query->root = take_series(&parser, TERM_OR)) &&
        (parser.token.kind == TOKEN_END || refuse_token(&parser, "AND or OR between two tests")))
        return query;
    query_free(query);
    return NULL;
}
