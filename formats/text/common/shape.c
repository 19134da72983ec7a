#include "formats/text/common/shape.h"

#include "model/base/lines.h"
#include "model/base/number.h"
#include "model/values/scalar.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>

#define I32_DIGITS_SURE 9
#define HEX_FLOAT_MAX 64

static enum shape whole_shape(struct span text, size_t digits)
{
    int64_t number;
    if (digits <= I32_DIGITS_SURE)
        return text.size == 1 && text.data[0] <= '1' ? SHAPE_BIT : SHAPE_I32;
    if (!number_parse_i64(text.data, text.data + text.size, &number))
        return SHAPE_HUGE;
    if (number >= INT32_MIN && number <= INT32_MAX)
        return SHAPE_I32;
    return number >= -(1LL << 53) && number <= 1LL << 53 ? SHAPE_I53 : SHAPE_I64;
}

static struct span without_sign(struct span text)
{
    return span_after(text, text.size > 0 && (text.data[0] == '-' || text.data[0] == '+'));
}

static bool parse_hex_float(struct span text, double *number)
{
    struct span digits = without_sign(text);
    if (text.size >= HEX_FLOAT_MAX || digits.size < 3 || digits.data[0] != '0' ||
        tolower((unsigned char)digits.data[1]) != 'x')
        return false;
    char copy[HEX_FLOAT_MAX];
    char *end;
    memcpy(copy, text.data, text.size);
    copy[text.size] = '\0';
    *number = strtod(copy, &end);
    return end == copy + text.size;
}

static enum shape word_shape(struct span text, struct span unsigned_text)
{
    if (text_is(text, "true") || text_is(text, "false"))
        return SHAPE_BOOL;
    return text_is(unsigned_text, "nan") || text_is(unsigned_text, "inf") ||
                   text_is(unsigned_text, "infinity")
               ? SHAPE_REAL
               : SHAPE_TEXT;
}

static enum shape single_shape(struct span text)
{
    struct span rest = without_sign(text);
    size_t digits = text_digits(rest);
    if (digits > 0 && digits == rest.size)
        return whole_shape(text, digits);
    if (digits == 0 && !span_starts_with(rest, "."))
        return word_shape(text, rest);
    rest = span_after(rest, digits);
    if (span_starts_with(rest, ".")) {
        size_t decimals = text_digits(span_after(rest, 1));
        digits += decimals;
        rest = span_after(rest, 1 + decimals);
    }
    bool exponent = rest.size > 0 && (rest.data[0] == 'e' || rest.data[0] == 'E') &&
                    text_is_digits(without_sign(span_after(rest, 1)));
    return (digits > 0 && (rest.size == 0 || exponent)) || parse_hex_float(text, &(double){0})
               ? SHAPE_REAL
               : SHAPE_TEXT;
}

enum shape shape_of(struct span text)
{
    text = text_trim(text);
    enum shape single = text.size > 0 ? single_shape(text) : SHAPE_BLANK;
    if (single != SHAPE_TEXT || !text_has(text, ',') || text.data[text.size - 1] == ',')
        return single;
    unsigned items = 0;
    while (text.size > 0 && shapes_within(items, SHAPES_NUMBER))
        items |= 1u << single_shape(text_trim(text_cut(&text, ',')));
    if (shapes_within(items, SHAPES_I64))
        return SHAPE_INTEGERS;
    return shapes_within(items, SHAPES_NUMBER) ? SHAPE_REALS : SHAPE_TEXT;
}

enum kind shapes_kind(unsigned shapes, enum kind mixed)
{
    if (shapes_within(shapes, SHAPE(TEXT)))
        return KIND_STRING;
    if (shapes_within(shapes, SHAPES_I64))
        return KIND_I64;
    if (shapes_within(shapes, SHAPES_I32 | SHAPE(I53) | SHAPE(REAL)))
        return KIND_F64;
    return shapes == SHAPE(BOOL) ? KIND_BOOL : mixed;
}

/* Beyond the range of an f64, other programs read zero or an infinity. */
double shape_real(struct span text)
{
    double number;
    const char *end = text.data + text.size;
    if (number_parse_f64(text.data, end, &number) == end || parse_hex_float(text, &number))
        return number;
    char *copy = strndup(text.data, text.size);
    number = copy ? strtod(copy, NULL) : NAN;
    free(copy);
    return number;
}

static void add_cell(struct block_builder *builder, struct span text)
{
    enum kind kind = builder->type.kind;
    union scalar value = {.u64 = 0};
    bool known = text.size > 0;
    if (known && kind == KIND_F64)
        value.f64 = shape_real(text);
    else if (known && kind == KIND_BOOL)
        value.flag = text.data[0] == '1' || tolower((unsigned char)text.data[0]) == 't';
    else if (known) /* little-endian, so an i32 is right too */
        known = number_parse_i64(text.data, text.data + text.size, &value.i64);
    block_builder_add(builder, (struct cell){&value, kind_width(kind), !known});
}

void shape_add_value(struct block_builder *builder, struct span text)
{
    for (uint32_t i = 1; i < builder->type.dimension; i++)
        add_cell(builder, text_trim(text_cut(&text, ',')));
    add_cell(builder, text_trim(text));
}

void shape_add_missing(struct block_builder *builder)
{
    for (uint32_t i = 0; i < builder->type.dimension; i++)
        block_builder_add(builder, (struct cell){.missing = true});
}
