#include "formats/xnet/common/row_parser.h"

#include "formats/xnet/common/legacy_name.h"
#include "formats/xnet/common/line.h"
#include "formats/xnet/common/quirk.h"
#include "formats/xnet/common/quoting.h"
#include "model/base/number.h"
#include "model/values/scalar.h"

#include <errno.h>
#include <inttypes.h>
#include <math.h>

/* Digits without an exponent that fit any float, and any 64-bit integer. */
#define SAFE_DECIMAL_SIZE 30
#define SAFE_INTEGER_SIZE 18

/* Each of the number readers returns where the number ended, or NULL. */

static inline const char *read_unsigned(const char *at, const char *end, uint64_t *value)
{
    const char *next = at;
    uint64_t sum = 0;
    for (; next < end && is_digit(*next); next++)
        sum = sum * 10 + (uint64_t)(*next - '0');
    if (next == at || next - at > SAFE_INTEGER_SIZE)
        return number_parse_u64(at, end, value);
    *value = sum;
    return next;
}

static inline const char *skip_digits(const char *at, const char *end)
{
    while (at < end && is_digit(*at))
        at++;
    return at;
}

/* Most floats can be checked without working out their value. */
static inline const char *skip_safe_decimal(const char *at, const char *end)
{
    const char *digits = at + (at < end && *at == '-');
    const char *next = skip_digits(digits, end);
    if (next == digits)
        return NULL;
    if (next < end && *next == '.')
        next = skip_digits(next + 1, end);
    return next - at <= SAFE_DECIMAL_SIZE && (next == end || is_space(*next)) ? next : NULL;
}

/* An f32 is rounded twice, by way of a double, as Helios does it. */
static const char *read_float(struct row_parser *parser, const char *at, const char *end,
                              enum kind kind, union scalar *number)
{
    double value = 0;
    at = number_parse_f64(at, end, &value);
    if (fpclassify(value) == FP_SUBNORMAL)
        parser->quirks |= QUIRK_BIT(QUIRK_SUBNORMAL);
    if (kind == KIND_F64) {
        number->f64 = value;
        return at;
    }
    number->f32 = (float)value;
    return isinf(number->f32) && !isinf(value) ? NULL : at;
}

static inline const char *read_number(struct row_parser *parser, const char *at, const char *end,
                                      enum kind kind, bool wanted, union scalar *number)
{
    const char *next = NULL;
    switch (kind) {
    case KIND_F32:
    case KIND_F64:
        next = wanted ? NULL : skip_safe_decimal(at, end);
        return next ? next : read_float(parser, at, end, kind, number);
    case KIND_U64:
        return read_unsigned(at, end, &number->u64);
    case KIND_U32:
        next = read_unsigned(at, end, &number->u64);
        return number->u64 <= UINT32_MAX ? next : NULL;
    case KIND_I64:
        return number_parse_i64(at, end, &number->i64);
    default:
        next = number_parse_i64(at, end, &number->i64);
        return number->i64 >= INT32_MIN && number->i64 <= INT32_MAX ? next : NULL;
    }
}

static inline bool ends_field(const char *next, const char *end)
{
    return next && (next == end || is_space(*next));
}

static bool refuse_number(const char *at, const char *end, enum kind kind, struct error *err)
{
    struct span field = between(at, skip_field(at, end));
    bool comma = text_has(field, ',');
    return error_set(err, EIO, "%s is not a valid %s; %s", QUOTE(field.data, field.size),
                     kind == KIND_CATEGORY ? "category code"
                                           : type_name((struct type){kind, 1}).text,
                     comma ? "write numbers with a decimal point and no commas" : "correct it");
}

static bool refuse_length(const struct row_parser *parser, struct span line, struct error *err)
{
    return error_set(err, EIO, "%s is not %" PRIu32 " number%s; give each line that many",
                     QUOTE(line.data, line.size), parser->type.dimension,
                     parser->type.dimension == 1 ? "" : "s");
}

static bool read_numbers(struct row_parser *parser, struct span line, struct block_builder *out,
                         struct error *err)
{
    enum kind kind = parser->type.kind;
    const char *at = line.data;
    const char *end = end_of(line);
    for (uint32_t i = 0; i < parser->type.dimension; i++) {
        if (at == end)
            return refuse_length(parser, line, err);
        union scalar number = {.u64 = 0}; /* little-endian, so a 64-bit value holds its 32 */
        const char *next = read_number(parser, at, end, kind, out, &number);
        if (!ends_field(next, end))
            return refuse_number(at, end, kind, err);
        if (out)
            block_builder_add(out, (struct cell){&number, kind_width(kind), false});
        at = skip_spaces(next, end);
    }
    return at == end || refuse_length(parser, line, err);
}

static bool read_legacy_numbers(struct row_parser *parser, struct span line,
                                struct block_builder *out, struct error *err)
{
    static const double zero = 0;
    if (line.size != strlen("None") || parser->type.dimension > 1 ||
        !begins_in_any_case(line, "None"))
        return read_numbers(parser, line, out, err);
    parser->quirks |= QUIRK_BIT(QUIRK_NONE);
    if (out)
        block_builder_add(out, (struct cell){&zero, sizeof zero, true});
    return true;
}

static bool find_code(struct row_parser *parser, struct span label, int32_t *code,
                      struct error *err)
{
    if (parser->label_counts)
        return xnet_label_counts_add(parser->label_counts, label, err);
    return !parser->dictionary || dictionary_code(parser->dictionary, label, code) ||
           error_set(err, EIO, "the label %s is not in the dictionary; add it there",
                     QUOTE(label.data, label.size));
}

static bool add_member(struct row_parser *parser, struct span label, struct span weight,
                       struct error *err)
{
    union scalar number = {.f32 = 1};
    if (parser->type.kind == KIND_WEIGHTED_MULTICATEGORY) {
        if (weight.size == 0)
            return error_set(err, EIO, "the label %s has no weight; write label:weight",
                             QUOTE(label.data, label.size));
        if (read_float(parser, weight.data, end_of(weight), KIND_F32, &number) != end_of(weight))
            return refuse_number(weight.data, end_of(weight), KIND_F32, err);
    }
    struct member member = {0, number.f32};
    if (!find_code(parser, label, &member.code, err))
        return false;
    buffer_add(&parser->members, &member, sizeof member);
    return true;
}

/* Takes a label off the front of `rest`, up to the colon before its weight. */
static bool take_label(struct row_parser *parser, struct span *rest, struct span *label,
                       struct error *err)
{
    const char *start = rest->data;
    const char *end = end_of(*rest);
    const char *next = start + 1;
    if (*start == '"') {
        while (next < end && *next != '"')
            next += *next == '\\' && next + 1 < end ? 2 : 1;
        if (next == end)
            return error_set(err, EIO, "the label %s has no closing quote; add one",
                             QUOTE(rest->data, rest->size));
        *rest = between(next + 1, end);
        return xnet_read_string(between(start, next + 1), false, &parser->label, label,
                                &parser->quirks, err);
    }
    *label = take_field(rest);
    const char *colon = memrchr(label->data, ':', label->size);
    if (colon && parser->type.kind == KIND_WEIGHTED_MULTICATEGORY) {
        *label = between(start, colon);
        *rest = between(colon, end);
        if (text_has(*label, ':'))
            parser->quirks |= QUIRK_BIT(QUIRK_COLON_IN_LABEL);
    }
    return label->size > 0 || error_set(err, EIO, "a weight has no label; write label:weight");
}

static bool read_members(struct row_parser *parser, struct span rest, struct error *err)
{
    while (rest.size > 0) {
        struct span label = {0};
        struct span weight = {0};
        if (!take_label(parser, &rest, &label, err))
            return false;
        rest = trimmed(rest);
        if (span_starts_with(rest, ":")) {
            if (parser->type.kind == KIND_MULTICATEGORY)
                return error_set(err, EIO, "the label %s has a weight; remove it, or use type mw",
                                 QUOTE(label.data, label.size));
            rest = between(rest.data + 1, end_of(rest));
            weight = take_field(&rest);
            rest = trimmed(rest);
        }
        if (!add_member(parser, label, weight, err))
            return false;
    }
    return true;
}

static bool read_legacy_member(struct row_parser *parser, struct span item, struct error *err)
{
    const char *end = end_of(item);
    struct span weight = {0};
    const char *colon = memchr(item.data, ':', item.size);
    if (colon && parser->type.kind == KIND_WEIGHTED_MULTICATEGORY) {
        weight = trimmed(between(colon + 1, end));
        end = colon;
    }
    parser->label.size = 0;
    for (const char *at = item.data; at < end; at++) {
        int byte = *at == '%' ? hex_pair(at + 1, (size_t)(end - at - 1)) : -1;
        buffer_add_char(&parser->label, (char)(byte < 0 ? *at : byte));
        at += byte < 0 ? 0 : 2;
    }
    if (!buffer_ok(&parser->label, err))
        return false;
    struct span label = buffer_span(&parser->label);
    if (label.size == 0 || text_has(label, '\0'))
        return error_set(err, EIO, "%s has no valid label; correct it",
                         QUOTE(item.data, item.size));
    return add_member(parser, label, weight, err);
}

static bool read_legacy_members(struct row_parser *parser, struct span text, struct error *err)
{
    const char *end = end_of(text);
    for (const char *at = text.data; at < end;) {
        const char *semicolon = memchr(at, ';', (size_t)(end - at));
        struct span item = trimmed(between(at, semicolon ? semicolon : end));
        if (item.size > 0 && !read_legacy_member(parser, item, err))
            return false;
        at = semicolon ? semicolon + 1 : end;
    }
    return true;
}

static bool read_multicategory(struct row_parser *parser, struct span text,
                               struct block_builder *out, struct error *err)
{
    parser->members.size = 0;
    if (!(parser->legacy ? read_legacy_members : read_members)(parser, text, err) ||
        !buffer_ok(&parser->members, err))
        return false;
    if (out)
        block_builder_add(out, (struct cell){parser->members.data, parser->members.size, false});
    return true;
}

static bool read_legacy_category(struct row_parser *parser, struct span label,
                                 struct block_builder *out, struct error *err)
{
    int32_t code = CATEGORY_MISSING;
    if (label.size > 0 && !is_word(label, LEGACY_MISSING_LABEL) &&
        !find_code(parser, label, &code, err))
        return false;
    if (out)
        block_builder_add(out, (struct cell){&code, sizeof code, false});
    return true;
}

/* A string, which in the legacy dialect may stand for labels. */
static bool read_text(struct row_parser *parser, struct span line, struct block_builder *out,
                      struct error *err)
{
    struct span text;
    if (!xnet_read_string(line, parser->legacy, &parser->string, &text, &parser->quirks, err))
        return false;
    if (parser->type.kind == KIND_CATEGORY)
        return read_legacy_category(parser, text, out, err);
    if (parser->type.kind != KIND_STRING)
        return read_multicategory(parser, text, out, err);
    if (out)
        block_builder_add(out, (struct cell){text.data, text.size, false});
    return true;
}

bool xnet_read_row(struct row_parser *parser, struct span line, struct block_builder *out,
                   struct error *err)
{
    switch (parser->type.kind) {
    case KIND_STRING:
        return read_text(parser, line, out, err);
    case KIND_F64:
        return read_legacy_numbers(parser, line, out, err);
    case KIND_CATEGORY:
        return (parser->legacy ? read_text : read_numbers)(parser, line, out, err);
    case KIND_MULTICATEGORY:
    case KIND_WEIGHTED_MULTICATEGORY:
        return (parser->legacy ? read_text : read_multicategory)(parser, line, out, err);
    default:
        return read_numbers(parser, line, out, err);
    }
}

static bool refuse_edge(const struct row_parser *parser, struct span line, struct error *err)
{
    return error_set(err, EIO, "%s is not an edge; write two vertex numbers%s, with spaces between",
                     QUOTE(line.data, line.size), parser->legacy ? " and any weight" : "");
}

bool xnet_read_edge(struct row_parser *parser, struct span line, struct edge_row *edge,
                    double *weight, struct error *err)
{
    const char *at = line.data;
    const char *end = end_of(line);
    for (int i = 0; i < 2; i++) {
        const char *next = read_unsigned(at, end, &edge->ends[i]);
        if (!ends_field(next, end))
            return refuse_edge(parser, line, err);
        if (edge->ends[i] >= parser->vertices)
            return error_set(err, EIO,
                             "vertex %" PRIu64 " is out of range; there are %" PRIu64
                             ", numbered from 0",
                             edge->ends[i], parser->vertices);
        edge->fields[i] = between(at, next);
        at = skip_spaces(next, end);
    }
    edge->fields[2] = between(at, end);
    union scalar number = {.f64 = 1};
    if (at < end) {
        if (!parser->legacy)
            return refuse_edge(parser, line, err);
        const char *next = read_number(parser, at, end, KIND_F64, weight, &number);
        if (!ends_field(next, end))
            return refuse_number(at, end, KIND_F64, err);
        if (next != end)
            return refuse_edge(parser, line, err);
    }
    if (weight)
        *weight = number.f64;
    return true;
}

void xnet_row_parser_free(struct row_parser *parser)
{
    buffer_free(&parser->string);
    buffer_free(&parser->label);
    buffer_free(&parser->members);
}
