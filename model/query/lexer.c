#include "model/query/lexer.h"

#include "model/base/lines.h"
#include "model/base/macros.h"

#include <math.h>
#include <stdlib.h>

static const char *const signs[] = {"==", "=~", "!=", "<=", ">=", "=", "<", ">",
                                    "(",  ")",  "[",  "]",  ",",  ".", "$"};

/* What other languages would have there. */
static const struct {
    const char *sign;
    const char *advice;
} foreign_signs[] = {
    {"&", "write AND"}, {"|", "write OR"}, {"<>", "write !="}, {"!~", "write NOT NAME =~ \"...\""},
    {"!", "write NOT"}, {"~", "write =~"}, {"=>", "write >="}, {"=<", "write <="},
};

bool token_is(const struct token *token, const char *text)
{
    return (token->kind == TOKEN_WORD || token->kind == TOKEN_SIGN) && text_is(token->source, text);
}

static bool is_letter(char c)
{
    return ((c | 0x20) >= 'a' && (c | 0x20) <= 'z') || c == '_' || (c & 0x80);
}

/* `words` has room: no token is shorter than its text, and each adds one NUL. */
static char *next_word(struct query *query)
{
    return query->words + query->words_size;
}

static void finish_token(struct query *query, struct token *token, enum token_kind kind,
                         size_t source_size, size_t text_size)
{
    token->kind = kind;
    token->source.size = source_size;
    token->text = (struct span){next_word(query), text_size};
    next_word(query)[text_size] = '\0';
    query->words_size += text_size + 1;
}

static void take_plain(struct query *query, struct token *token, enum token_kind kind, size_t size)
{
    memcpy(next_word(query), token->source.data, size);
    finish_token(query, token, kind, size, size);
}

/* Writes what the escape at `*at` stands for, and moves to its last byte. */
static char *unescape(char *out, struct span rest, size_t *at, bool in_pattern)
{
    char c = rest.data[++*at];
    int byte = c == 'x' ? hex_pair(rest.data + *at + 1, rest.size - *at - 1) : -1;
    if (c == 'n' || c == 't' || c == 'r') {
        c = c == 'n' ? '\n' : c == 't' ? '\t' : '\r';
    } else if (in_pattern && c != '\\' && c != rest.data[0]) {
        *out++ = '\\';
    } else if (byte >= 0) {
        c = (char)byte;
        *at += 2;
    }
    *out = c;
    return out + 1;
}

static bool take_quoted(struct query *query, struct token *token, struct span rest, bool in_pattern,
                        struct error *err)
{
    char quote = rest.data[0];
    char *out = next_word(query);
    for (size_t at = 1; at < rest.size; at++) {
        if (rest.data[at] == quote) {
            finish_token(query, token, quote == '`' ? TOKEN_NAME : TOKEN_STRING, at + 1,
                         (size_t)(out - next_word(query)));
            return true;
        }
        if (rest.data[at] == '\\' && at + 1 < rest.size)
            out = unescape(out, rest, &at, in_pattern);
        else
            *out++ = rest.data[at];
    }
    return query_refuse(query, token->at, err, "this %c is never closed; add another%s", quote,
                        quote == '`' ? "" : ", and write any / as %2F");
}

/* Whatever strtod reads, as in Helios. The program never leaves the C locale. */
static size_t number_size(struct query *query, struct span rest)
{
    char first = rest.data[0];
    if (!is_digit(first) && first != '-' && first != '+' && first != '.')
        return 0;
    char *copy = next_word(query);
    memcpy(copy, rest.data, rest.size);
    copy[rest.size] = '\0';
    char *end;
    (void)strtod(copy, &end);
    return (size_t)(end - copy);
}

static bool take_sign(const struct query *query, struct token *token, struct span rest,
                      struct error *err)
{
    for (size_t i = 0; i < COUNT_OF(foreign_signs) && !span_starts_with(rest, "!="); i++) {
        if (span_starts_with(rest, foreign_signs[i].sign))
            return query_refuse(query, token->at, err, "%s is not an operator; %s",
                                foreign_signs[i].sign, foreign_signs[i].advice);
    }
    for (size_t i = 0; i < COUNT_OF(signs); i++) {
        if (span_starts_with(rest, signs[i])) {
            token->kind = TOKEN_SIGN;
            token->source.size = strlen(signs[i]);
            return true;
        }
    }
    return query_refuse(query, token->at, err,
                        "%s has no meaning here; put text in \"quotes\", and a name that has such "
                        "a character in `backquotes`",
                        QUOTE(rest.data, 1));
}

bool token_advance(struct query *query, struct token *token, struct error *err)
{
    bool in_pattern = token_is(token, "=~");
    struct span rest = span_after(query->text, token->at + token->source.size);
    while (rest.size > 0 && (rest.data[0] == ' ' || (rest.data[0] >= '\t' && rest.data[0] <= '\r')))
        rest = span_after(rest, 1);
    *token = (struct token){.at = query->text.size - rest.size, .source.data = rest.data};
    if (rest.size == 0)
        return true;
    if (rest.data[0] == '"' || rest.data[0] == '\'' || rest.data[0] == '`')
        return take_quoted(query, token, rest, in_pattern, err);
    size_t size = number_size(query, rest);
    if (size > 0) {
        take_plain(query, token, TOKEN_NUMBER, size);
        return true;
    }
    while (size < rest.size && (is_letter(rest.data[size]) || is_digit(rest.data[size])))
        size++;
    if (size == 0)
        return take_sign(query, token, rest, err);
    take_plain(query, token, TOKEN_WORD, size);
    return true;
}

/* A number that the type cannot come near stays as it is, and so equals neither 0 nor inf. */
static long double rounded_or_exact(long double rounded, long double exact)
{
    return rounded == 0 || isinf(rounded) ? exact : rounded;
}

bool token_literal(const struct token *token, struct literal *literal)
{
    *literal = (struct literal){.at = token->at};
    if (token->kind == TOKEN_STRING) {
        literal->atom = (struct atom){.sort = SORT_TEXT, .text = token->text};
        return true;
    }
    const char *digits = token->text.data;
    if (token_is(token, "true") || token_is(token, "false"))
        digits = token_is(token, "true") ? "1" : "0";
    else if (token->kind != TOKEN_NUMBER && !token_is(token, "inf") && !token_is(token, "nan"))
        return false;
    long double exact = strtold(digits, NULL);
    literal->atom = (struct atom){.sort = isnan(exact) ? SORT_NAN : SORT_NUMBER, .number = exact};
    literal->as_f32 = rounded_or_exact(strtof(digits, NULL), exact);
    literal->as_f64 = rounded_or_exact(strtod(digits, NULL), exact);
    return true;
}
