/* Finds a query's columns, and refuses the tests that their types cannot answer. */
#include "model/query/syntax.h"

#include "model/query/atoms.h"
#include "model/query/nearest.h"
#include "model/query/pattern.h"

#include <stdio.h>
#include <stdlib.h>

struct binder {
    struct query *query;
    const struct graph *graph;
    enum scope scope;
    struct error *err;
};

#define REFUSE(binder, at, ...) query_refuse((binder)->query, (at), (binder)->err, __VA_ARGS__)
#define NAME_OF(field) QUOTE((field)->name.data, (field)->name.size)

static const struct column *find_attribute(const struct graph *graph, enum scope scope,
                                           struct span name)
{
    if (strlen(name.data) != name.size)
        return NULL;
    const struct column *column = graph_attribute(graph, scope, name.data);
    if (!column && strcmp(name.data, "label") == 0)
        return graph_attribute(graph, scope, "Label");
    return column;
}

static bool refuse_unknown(const struct binder *binder, const struct field *field, enum scope scope,
                           bool may_be_text)
{
    REFUSE(binder, field->at, "%s have no attribute %s", scope_name(scope), NAME_OF(field));
    struct nearest nearest;
    nearest_start(&nearest, field->name);
    nearest_offer_attributes(&nearest, &binder->graph->scopes[scope]);
    nearest_offer(&nearest, span_of("$id"));
    char advice[80];
    for (enum derived which = 0; scope == SCOPE_NODES && which < DERIVED_COUNT; which++) {
        snprintf(advice, sizeof advice, "$%s", derived_name(which));
        nearest_offer(&nearest, span_of(advice));
    }
    snprintf(advice, sizeof advice, "%ssee %s/schema",
             may_be_text ? "put text in \"quotes\", or " : "", scope_name(scope));
    enum scope other = scope == SCOPE_NODES ? SCOPE_EDGES : SCOPE_NODES;
    if (!find_attribute(binder->graph, other, field->name))
        return nearest_suggest(&nearest, advice, binder->err);
    nearest.count = 0;
    return nearest_suggest(&nearest,
                           other == SCOPE_EDGES
                               ? "edges do, so test it in where-edge, with nothing before it"
                               : "nodes do, so put $src., $dst., $any. or $both. before it",
                           binder->err);
}

static bool bind_field(const struct binder *binder, struct field *field, enum scope scope,
                       bool may_be_text)
{
    if (field->kind == FIELD_DERIVED) {
        field->type = DERIVED_TYPE;
        return scope == SCOPE_NODES ||
               REFUSE(binder, field->at,
                      "only nodes have $%s; put $src., $dst., $any. or $both. before it",
                      derived_name(field->derived));
    }
    field->column =
        retain(field->kind == FIELD_ID ? binder->graph->scopes[scope].ids
                                       : find_attribute(binder->graph, scope, field->name));
    field->type = field->column ? field->column->type : (struct type){KIND_U64, 1};
    return field->column || field->kind == FIELD_ID ||
           refuse_unknown(binder, field, scope, may_be_text);
}

static bool has_elements(struct type type)
{
    return type.dimension > 1 || type.kind == KIND_JSON || kind_is_set(type.kind);
}

static bool check_numeric_vector(const struct binder *binder, const struct field *field, size_t at)
{
    struct type type = field->type;
    return type.kind == KIND_JSON || (type.dimension > 1 && type.kind != KIND_STRING) ||
           REFUSE(binder, at, "%s is %s, and this needs a vector of numbers; compare it as it is",
                  NAME_OF(field), type_name(type).text);
}

static bool bind_factors(const struct binder *binder, struct operand *operand, enum scope scope)
{
    const struct literal *literals = query_literals(binder->query, operand->factors);
    size_t count = operand->factors.count;
    for (size_t i = 0; i < count; i++) {
        if (literals[i].atom.sort == SORT_TEXT)
            return REFUSE(binder, literals[i].at, "dot() cannot multiply by text; write a number");
    }
    if (count == 0) {
        if (!bind_field(binder, &operand->factor, scope, false) ||
            !check_numeric_vector(binder, &operand->factor, operand->factor.at))
            return false;
        count = operand->factor.type.dimension;
    }
    struct type type = operand->field.type;
    return count == type.dimension || type.kind == KIND_JSON ||
           operand->factor.type.kind == KIND_JSON ||
           REFUSE(binder, operand->accessor_at,
                  "%s has %u elements, and dot() was given %zu; give it as many",
                  NAME_OF(&operand->field), type.dimension, count);
}

static bool bind_accessor(const struct binder *binder, struct operand *operand, enum scope scope)
{
    const struct field *field = &operand->field;
    size_t at = operand->accessor_at;
    if (operand->accessor >= ACCESS_MIN)
        return check_numeric_vector(binder, field, at) &&
               (operand->accessor != ACCESS_DOT || bind_factors(binder, operand, scope));
    if (operand->accessor >= ACCESS_ANY && !has_elements(field->type))
        return REFUSE(binder, at, "%s is %s, which has no elements; compare it as it is",
                      NAME_OF(field), type_name(field->type).text);
    if (operand->accessor != ACCESS_INDEX || field->type.kind == KIND_JSON)
        return true;
    if (kind_is_set(field->type.kind))
        return REFUSE(binder, at, "the labels of %s have no order; use .any or .all",
                      NAME_OF(field));
    return operand->index < field->type.dimension ||
           REFUSE(binder, at, "%s is %s; write an index from 0 to %u", NAME_OF(field),
                  type_name(field->type).text, field->type.dimension - 1);
}

static bool bind_operand(const struct binder *binder, struct operand *operand, bool may_be_text)
{
    bool qualified = operand->qualifier != OF_SELF;
    if (qualified && qualifier_is_neighbor(operand->qualifier) != (binder->scope == SCOPE_NODES))
        return REFUSE(binder, operand->at, "%s",
                      binder->scope == SCOPE_NODES
                          ? "nodes have no ends; write $any.neighbor. or $both.neighbor., or use "
                            "where-edge"
                          : "edges have no neighbours; write $src., $dst., $any. or $both.");
    enum scope scope = qualified ? SCOPE_NODES : binder->scope;
    return bind_field(binder, &operand->field, scope, may_be_text && !qualified) &&
           bind_accessor(binder, operand, scope);
}

static bool offers_text(const struct operand *operand)
{
    enum kind kind = operand->field.type.kind;
    return operand->accessor < ACCESS_MIN && !kind_is_number_or_bool(kind);
}

static bool offers_numbers(const struct operand *operand)
{
    return operand->field.type.kind != KIND_STRING;
}

static int compare_literals(const void *a, const void *b)
{
    return atom_order(&((const struct literal *)a)->atom, &((const struct literal *)b)->atom);
}

static bool bind_literals(const struct binder *binder, struct test *test)
{
    struct operand *left = &test->left;
    struct literal *literals = query_literals(binder->query, test->literals);
    left->by_label = literals[0].atom.sort == SORT_TEXT;
    for (size_t i = 0; i < test->literals.count; i++) {
        bool text = literals[i].atom.sort == SORT_TEXT;
        if (text && !offers_text(left))
            return REFUSE(binder, literals[i].at,
                          "this is text, and %s gives %s; compare it with %s, without quotes",
                          NAME_OF(&left->field),
                          left->field.type.kind == KIND_BOOL ? "a bool" : "a number",
                          left->field.type.kind == KIND_BOOL ? "true or false" : "a number");
        if (!text && !offers_numbers(left))
            return REFUSE(binder, literals[i].at, "%s is text; put this in \"quotes\"",
                          NAME_OF(&left->field));
        if (text != left->by_label && left->field.type.kind != KIND_JSON)
            return REFUSE(binder, literals[i].at, "the list mixes labels and codes; use one sort");
    }
    qsort(literals, test->literals.count, sizeof *literals, compare_literals);
    if (test->relation != RELATION_MATCHES)
        return true;
    test->pattern = pattern_compile(literals[0].atom.text, binder->err);
    if (test->pattern)
        return true;
    struct error cause = *binder->err;
    REFUSE(binder, literals[0].at, "%s", cause.message);
    binder->err->code = cause.code;
    return false;
}

static bool is_whole_vector(const struct operand *operand)
{
    return operand->field.type.dimension > 1 && operand->accessor == ACCESS_PLAIN;
}

/* Then equal codes are equal labels, and quicker to compare. */
static bool share_codes(const struct field *a, const struct field *b)
{
    return kind_has_labels(a->type.kind) && kind_has_labels(b->type.kind) &&
           a->column->dictionary == b->column->dictionary &&
           !dictionary_repeats_labels(a->column->dictionary);
}

static bool bind_pair(const struct binder *binder, struct test *test)
{
    struct operand *left = &test->left;
    struct operand *right = &test->right;
    if (!bind_operand(binder, right, offers_text(left)))
        return false;
    bool texts = offers_text(left) && offers_text(right);
    if (!texts && !(offers_numbers(left) && offers_numbers(right)))
        return REFUSE(binder, right->at,
                      "%s is %s and %s is %s; compare text with text, and numbers with numbers",
                      NAME_OF(&left->field), type_name(left->field.type).text,
                      NAME_OF(&right->field), type_name(right->field.type).text);
    if (is_whole_vector(left) && is_whole_vector(right))
        return REFUSE(binder, right->at,
                      "both sides are vectors; say which elements, with [0], .any, .all or .max");
    if (qualifier_is_neighbor(left->qualifier) && qualifier_is_neighbor(right->qualifier) &&
        left->qualifier != right->qualifier)
        return REFUSE(binder, right->at,
                      "one test cannot have both $any.neighbor and $both.neighbor; use one");
    left->by_label = right->by_label =
        texts && !(test->relation == RELATION_EQUAL && share_codes(&left->field, &right->field));
    return true;
}

static bool bind_test(const struct binder *binder, struct test *test)
{
    const struct field *field = &test->left.field;
    if (!bind_operand(binder, &test->left, false))
        return false;
    if (test->relation == RELATION_TRUE)
        return (field->type.kind == KIND_BOOL && test->left.accessor < ACCESS_MIN) ||
               REFUSE(binder, field->at,
                      "%s is %s, and only a bool can stand alone; compare it with something",
                      NAME_OF(field), type_name(field->type).text);
    if (test->relation == RELATION_MISSING)
        return true;
    return test_has_two_operands(test) ? bind_pair(binder, test) : bind_literals(binder, test);
}

bool query_bind(struct query *query, const struct graph *graph, enum scope scope, struct error *err)
{
    struct binder binder = {query, graph, scope, err};
    for (size_t i = 0; i < query->test_count; i++) {
        if (!bind_test(&binder, &query->tests[i]))
            return false;
    }
    return true;
}
