/* The words, numbers, strings and signs of a query. */
#ifndef MODEL_QUERY_LEXER_H
#define MODEL_QUERY_LEXER_H

#include "model/query/syntax.h"

enum token_kind {
    TOKEN_END,
    TOKEN_WORD,
    TOKEN_NAME, /* in backquotes */
    TOKEN_STRING,
    TOKEN_NUMBER,
    TOKEN_SIGN,
};

struct token {
    enum token_kind kind;
    size_t at;
    struct span source; /* as written */
    struct span text;   /* without quotes and escapes, and with a NUL after it; not for a sign */
};

/* Moves `token`, which starts as {0}, on to the next. */
MUST_CHECK bool token_advance(struct query *query, struct token *token, struct error *err);
/* Whether it is that sign, or that word in any case. */
bool token_is(const struct token *token, const char *text);
/* False unless it is a number, a string, true, false, inf or nan. */
bool token_literal(const struct token *token, struct literal *literal);

#endif
