/* A query as a tree. parse.c builds it, and bind.c ties its names to one graph's columns. */
#ifndef MODEL_QUERY_SYNTAX_H
#define MODEL_QUERY_SYNTAX_H

#include "model/query/derived.h"
#include "model/query/query.h"

#include <float.h>

_Static_assert(LDBL_MANT_DIG >= 64, "a long double must hold every i64 and u64");

/* Atoms of different sorts are never equal, and have no order that a query can see. */
enum sort {
    SORT_MISSING,
    SORT_NUMBER, /* false and true are 0 and 1 */
    SORT_NAN,
    SORT_TEXT,
    SORT_NESTED, /* a JSON object, or an array in an array */
};

/* What a test compares: a scalar, or one element of a vector, a set or a JSON array. */
struct atom {
    long double number;
    struct span text;
    enum sort sort;
    enum kind precision; /* the type in which a literal is read to be compared with it */
};

struct literal {
    struct atom atom;
    long double as_f32;
    long double as_f64;
    size_t at; /* offset in the query, as everywhere here */
};

struct literal_range {
    size_t first;
    size_t count;
};

/* Whose value is meant. */
enum qualifier {
    OF_SELF,
    OF_SOURCE,
    OF_TARGET,
    OF_ANY_END,
    OF_BOTH_ENDS,
    OF_ANY_NEIGHBOR,
    OF_ALL_NEIGHBORS,
};

enum accessor {
    ACCESS_PLAIN,
    ACCESS_INDEX,
    ACCESS_ANY,
    ACCESS_ALL,
    ACCESS_MIN, /* from here on, each reduces a vector to a number */
    ACCESS_MAX,
    ACCESS_AVG,
    ACCESS_MEDIAN,
    ACCESS_STD,
    ACCESS_ABS,
    ACCESS_DOT,
};

enum field_kind {
    FIELD_NONE,
    FIELD_ATTRIBUTE,
    FIELD_ID,
    FIELD_DERIVED
};

struct field {
    enum field_kind kind;
    enum derived derived;
    struct span name; /* with a NUL after it */
    size_t at;
    struct type type;      /* bound */
    struct column *column; /* bound; a reference. NULL for an id that is the slot's number */
};

struct operand {
    enum qualifier qualifier;
    struct field field;
    enum accessor accessor;
    uint64_t index;
    struct field factor;          /* of dot(NAME) */
    struct literal_range factors; /* of dot([...]) */
    size_t at;
    size_t accessor_at;
    bool by_label; /* bound: a category stands for its label rather than its code */
};

enum relation {
    RELATION_EQUAL, /* with several literals, IN */
    RELATION_LESS,
    RELATION_AT_MOST,
    RELATION_GREATER,
    RELATION_AT_LEAST,
    RELATION_MATCHES,
    RELATION_MISSING,
    RELATION_TRUE, /* a bool that stands alone */
};

struct test {
    struct operand left;
    enum relation relation;
    bool negated;                  /* !=, NOT IN and IS NOT MISSING */
    struct operand right;          /* FIELD_NONE unless two attributes are compared */
    struct literal_range literals; /* sorted when bound */
    struct pattern *pattern;       /* bound */
};

enum term_kind {
    TERM_FALSE,
    TERM_TRUE,
    TERM_TEST,
    TERM_NOT,
    TERM_AND,
    TERM_OR
};

struct term {
    enum term_kind kind;
    size_t test;
    struct term *first; /* of the terms that it joins or negates */
    struct term *next;
};

struct query {
    struct span text; /* borrowed */
    struct term *root;
    struct test tests[QUERY_TESTS_MAX];
    size_t test_count;
    struct term terms[QUERY_BYTES_MAX / 2];
    size_t term_count;
    struct buffer literals;          /* of struct literal */
    char words[2 * QUERY_BYTES_MAX]; /* names and strings, without their escapes */
    size_t words_size;
    bool has_not;
};

static inline struct literal *query_literals(const struct query *query, struct literal_range range)
{
    return range.count > 0 ? (struct literal *)(void *)query->literals.data + range.first : NULL;
}

static inline bool test_has_two_operands(const struct test *test)
{
    return test->right.field.kind != FIELD_NONE;
}

static inline bool qualifier_is_neighbor(enum qualifier qualifier)
{
    return qualifier == OF_ANY_NEIGHBOR || qualifier == OF_ALL_NEIGHBORS;
}

struct query *query_parse(struct span text, struct error *err);
/* Loads nothing, and so leaves the columns of derived fields NULL. */
MUST_CHECK bool query_bind(struct query *query, const struct graph *graph, enum scope scope,
                           struct error *err);
void query_free(struct query *query);

/* Sets EINVAL, with the place in the query before the cause. Returns false. */
bool query_refuse(const struct query *query, size_t at, struct error *err, const char *format, ...)
    PRINTF_LIKE(4, 5);
#define query_refuse(...) error_reported(query_refuse(__VA_ARGS__))

#endif
