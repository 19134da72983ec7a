#include "formats/xnet/common/directive.h"

#include "formats/xnet/common/legacy_name.h"
#include "formats/xnet/common/line.h"
#include "formats/xnet/common/quirk.h"
#include "formats/xnet/common/quoting.h"
#include "model/base/number.h"

#include <errno.h>
#include <inttypes.h>

static const struct keyword {
    const char *text;
    enum directive_kind kind;
    enum scope scope;
} keywords[] = {
    {"#XNET", DIRECTIVE_BANNER, SCOPE_GRAPH},      {"#vertices", DIRECTIVE_VERTICES, SCOPE_NODES},
    {"#edges", DIRECTIVE_EDGES, SCOPE_EDGES},      {"#v", DIRECTIVE_ATTRIBUTE, SCOPE_NODES},
    {"#e", DIRECTIVE_ATTRIBUTE, SCOPE_EDGES},      {"#g", DIRECTIVE_ATTRIBUTE, SCOPE_GRAPH},
    {"#vdict", DIRECTIVE_DICTIONARY, SCOPE_NODES}, {"#edict", DIRECTIVE_DICTIONARY, SCOPE_EDGES},
    {"#gdict", DIRECTIVE_DICTIONARY, SCOPE_GRAPH},
};

/* The first token that fits a type is the one that is written. */
static const struct type_token {
    const char *text;
    enum kind kind;
    bool legacy;
    bool scalar;
    bool vector;
} type_tokens[] = {
    {"s", KIND_STRING, false, true, false},
    {"f", KIND_F32, false, true, true},
    {"i", KIND_I32, false, true, true},
    {"u", KIND_U32, false, true, true},
    {"I", KIND_I64, false, true, true},
    {"U", KIND_U64, false, true, true},
    {"c", KIND_CATEGORY, false, true, true},
    {"m", KIND_MULTICATEGORY, false, true, false},
    {"mc", KIND_MULTICATEGORY, false, true, false},
    {"mw", KIND_WEIGHTED_MULTICATEGORY, false, true, false},
    {"s", KIND_STRING, true, true, false},
    {"n", KIND_F64, true, true, false},
    {"v", KIND_F64, true, false, true},
};

static bool read_whole_number(struct span field, uint64_t limit, uint64_t *value)
{
    return field.size > 0 && number_parse_u64(field.data, end_of(field), value) == end_of(field) &&
           *value <= limit;
}

static bool read_type(struct span field, bool legacy, struct type *type, struct error *err)
{
    for (size_t i = 0; i < COUNT_OF(type_tokens); i++) {
        const struct type_token *token = &type_tokens[i];
        if (token->legacy != legacy || !span_starts_with(field, token->text))
            continue;
        struct span digits = between(field.data + strlen(token->text), end_of(field));
        uint64_t dimension = 1;
        if (digits.size == 0
                ? token->scalar
                : token->vector && read_whole_number(digits, DIMENSION_MAX, &dimension) &&
                      dimension >= 2) {
            *type = (struct type){token->kind, (uint32_t)dimension};
            return true;
        }
    }
    return error_set(err, EIO, "unknown type %s; %s up to %u", QUOTE(field.data, field.size),
                     legacy ? "legacy XNET has s, n, and v with a length from 2"
                            : "XNET has s, m, mw, and f, i, u, I, U or c with an optional length",
                     DIMENSION_MAX);
}

static bool read_count(struct span field, struct directive *out, struct error *err)
{
    return read_whole_number(field, SLOTS_MAX, &out->count) ||
           error_set(err, EIO, "%s is not a count; write a whole number from 0 to %" PRIu64,
                     QUOTE(field.data, field.size), SLOTS_MAX);
}

static bool refuse_token(struct span token, struct error *err)
{
    return error_set(err, EIO, "unknown token %s in this directive; remove it",
                     QUOTE(token.data, token.size));
}

static bool read_legacy_tokens(struct span rest, struct directive *out, struct error *err)
{
    for (struct span token; (token = take_field(&rest)).size > 0;) {
        if (is_word(token, "weighted") || is_word(token, "nonweighted"))
            out->weighted = is_word(token, "weighted");
        else if (is_word(token, "directed") || is_word(token, "undirected"))
            out->directed = is_word(token, "directed");
        else
            return refuse_token(token, err);
    }
    return true;
}

static bool read_nothing(struct span rest, struct error *err)
{
    struct span token = take_field(&rest);
    return token.size == 0 || refuse_token(token, err);
}

static bool read_direction(struct span rest, struct directive *out, struct error *err)
{
    struct span token = take_field(&rest);
    out->directed = is_word(token, "directed");
    if (!out->directed && !is_word(token, "undirected"))
        return error_set(err, EIO, "#edges is followed by %s; write directed or undirected",
                         QUOTE(token.data, token.size));
    return read_nothing(rest, err);
}

/* The name ends at the last quote, because Helios writes quotes inside it as they are. */
static bool take_name(struct span *rest, struct directive *out, struct error *err)
{
    struct span text = trimmed(*rest);
    const char *close = memrchr(text.data, '"', text.size);
    if (!close || text.data[0] != '"' || close == text.data)
        return error_set(err, EIO, "the attribute has no quoted name; write it as \"name\"");
    out->name = between(text.data + 1, close);
    if (out->name.size == 0)
        return error_set(err, EIO, "the attribute's name is empty; give it one");
    bool known = xnet_unescape(&out->storage, out->name, false, &out->quirks);
    if (!known || text_has(out->name, '"'))
        out->quirks |= QUIRK_BIT(QUIRK_NAME_SPELLING);
    if (known)
        out->name = buffer_span(&out->storage);
    *rest = trimmed(between(close + 1, end_of(text)));
    return buffer_ok(&out->storage, err);
}

static bool read_attribute(struct span rest, bool legacy, struct directive *out, struct error *err)
{
    if (!span_starts_with(rest, " "))
        out->quirks |= QUIRK_BIT(QUIRK_DIRECTIVE_SPELLING);
    if (!take_name(&rest, out, err) || !read_type(rest, legacy, &out->type, err))
        return false;
    if (legacy && out->type.dimension > 3)
        out->quirks |= QUIRK_BIT(QUIRK_WIDE_VECTOR);
    if (legacy && out->type.kind == KIND_STRING)
        out->type.kind = xnet_legacy_name_read(&out->name);
    return true;
}

static bool take_keyword(struct span *rest, bool legacy, struct directive *out, struct error *err)
{
    struct span line = *rest;
    struct span word = take_field(rest);
    for (size_t i = 0; i < COUNT_OF(keywords); i++) {
        const struct keyword *keyword = &keywords[i];
        if (word.size != strlen(keyword->text) || !begins_in_any_case(word, keyword->text))
            continue;
        if (!is_word(word, keyword->text)) {
            if (!legacy)
                break;
            out->quirks |= QUIRK_BIT(QUIRK_DIRECTIVE_SPELLING);
        }
        out->kind = keyword->kind;
        out->scope = keyword->scope;
        return true;
    }
    return error_set(err, EIO, "unknown directive %s; a comment starts with ##",
                     QUOTE(line.data, line.size));
}

bool xnet_read_directive(struct span line, bool legacy, struct directive *out, struct error *err)
{
    line = trimmed(line);
    const char *carriage = memchr(line.data, '\r', line.size);
    if (carriage && !text_has(between(line.data, carriage), '"'))
        return error_set(err, EIO,
                         "lines end in a lone carriage return; save them with LF or CRLF");
    struct span rest = line;
    if (!take_keyword(&rest, legacy, out, err))
        return false;
    switch (out->kind) {
    case DIRECTIVE_BANNER:
        if (!is_word(line, XNET_BANNER))
            out->quirks |= QUIRK_BIT(QUIRK_DIRECTIVE_SPELLING);
        return is_word(trimmed(rest), "1.0.0") ||
               error_set(err, EIO, "unknown version %s; only " XNET_BANNER " can be read",
                         QUOTE(line.data, line.size));
    case DIRECTIVE_VERTICES:
        return read_count(take_field(&rest), out, err) &&
               (legacy ? read_legacy_tokens(rest, out, err) : read_nothing(rest, err));
    case DIRECTIVE_EDGES:
        return legacy ? read_legacy_tokens(rest, out, err) : read_direction(rest, out, err);
    case DIRECTIVE_ATTRIBUTE:
        return read_attribute(rest, legacy, out, err);
    default:
        return take_name(&rest, out, err) && read_count(rest, out, err);
    }
}

static void print_keyword_and_name(struct buffer *out, enum directive_kind kind, enum scope scope,
                                   struct span name)
{
    for (size_t i = 0; i < COUNT_OF(keywords); i++) {
        if (keywords[i].kind == kind && keywords[i].scope == scope)
            buffer_printf(out, "%s ", keywords[i].text);
    }
    xnet_print_quoted(out, name);
}

static void print_type(struct buffer *out, bool legacy, struct type type)
{
    enum kind kind = legacy && kind_has_labels(type.kind) ? KIND_STRING : type.kind;
    bool vector = type.dimension > 1;
    for (size_t i = 0; i < COUNT_OF(type_tokens); i++) {
        const struct type_token *token = &type_tokens[i];
        if (token->legacy == legacy && token->kind == kind &&
            (vector ? token->vector : token->scalar)) {
            buffer_printf(out, " %s", token->text);
            break;
        }
    }
    if (vector)
        buffer_printf(out, "%" PRIu32, type.dimension);
}

void xnet_print_attribute_directive(struct buffer *out, bool legacy, enum scope scope,
                                    const char *name, struct type type)
{
    struct buffer stored = {0};
    xnet_legacy_name_print(&stored, name, legacy ? type.kind : KIND_STRING);
    out->failed |= stored.failed;
    print_keyword_and_name(out, DIRECTIVE_ATTRIBUTE, scope, buffer_span(&stored));
    print_type(out, legacy, type);
    buffer_free(&stored);
}

void xnet_print_dictionary_directive(struct buffer *out, enum scope scope, const char *name,
                                     size_t count)
{
    print_keyword_and_name(out, DIRECTIVE_DICTIONARY, scope, span_of(name));
    buffer_printf(out, " %zu", count);
}
