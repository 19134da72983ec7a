#include "model/values/scalar.h"

#include "model/base/lines.h"
#include "model/base/number.h"

#include <errno.h>
#include <strings.h>

#define EXPONENT_CAP ((int64_t)1 << 40) /* beyond the length of any text */

/* The number `digits` times ten to the `exponent`. */
struct decimal {
    bool negative;
    bool overflow; /* of `digits` */
    uint64_t digits;
    int64_t exponent;
};

static bool take_sign(struct span *text)
{
    bool negative = span_starts_with(*text, "-");
    if (negative || span_starts_with(*text, "+"))
        *text = span_after(*text, 1);
    return negative;
}

/* Stops early, so that a huge exponent takes no time. */
static void multiply_out(struct decimal *number, int64_t powers)
{
    for (; powers > 0 && number->digits != 0 && !number->overflow; powers--)
        number->overflow = __builtin_mul_overflow(number->digits, 10, &number->digits);
}

static bool take_mantissa(struct span *text, struct decimal *number)
{
    bool any = false;
    bool after_point = false;
    int64_t zeros = 0;
    for (; text->size > 0; *text = span_after(*text, 1)) {
        char c = text->data[0];
        if (c == '.' && !after_point) {
            after_point = true;
            continue;
        }
        if (!is_digit(c))
            break;
        any = true;
        number->exponent -= after_point;
        zeros++;
        if (c != '0') {
            multiply_out(number, zeros);
            number->overflow |= __builtin_add_overflow(number->digits, c - '0', &number->digits);
            zeros = 0;
        }
    }
    number->exponent += zeros;
    return any;
}

static bool read_decimal(struct span text, struct decimal *number)
{
    *number = (struct decimal){.negative = take_sign(&text)};
    if (!take_mantissa(&text, number))
        return false;
    if (text.size == 0)
        return true;
    if (text.data[0] != 'e' && text.data[0] != 'E')
        return false;
    text = span_after(text, 1);
    bool negative = take_sign(&text);
    int64_t exponent = 0;
    for (size_t at = 0; at < text.size; at++) {
        if (!is_digit(text.data[at]))
            return false;
        if (exponent < EXPONENT_CAP)
            exponent = exponent * 10 + (text.data[at] - '0');
    }
    number->exponent += negative ? -exponent : exponent;
    return text.size > 0;
}

static bool has_fraction(const struct decimal *number)
{
    return number->exponent < 0 && (number->digits != 0 || number->overflow);
}

static bool read_whole(struct span text, struct decimal *number)
{
    struct span digits = text;
    *number = (struct decimal){.negative = take_sign(&digits)};
    const char *end = digits.data + digits.size;
    if (digits.size > 0 && is_digit(digits.data[0]) &&
        number_parse_u64(digits.data, end, &number->digits) == end)
        return true;
    if (!read_decimal(text, number) || has_fraction(number))
        return false;
    multiply_out(number, number->exponent);
    return !number->overflow;
}

static const struct {
    uint64_t below; /* how far under zero it reaches */
    uint64_t above;
} ranges[] = {
    [KIND_BOOL] = {0, 1},         [KIND_I32] = {(uint64_t)INT32_MAX + 1, INT32_MAX},
    [KIND_U32] = {0, UINT32_MAX}, [KIND_I64] = {(uint64_t)INT64_MAX + 1, INT64_MAX},
    [KIND_U64] = {0, UINT64_MAX},
};

static bool parse_integer(enum kind kind, struct span text, union scalar *value)
{
    struct decimal number;
    if (!read_whole(text, &number) ||
        number.digits > (number.negative ? ranges[kind].below : ranges[kind].above))
        return false;
    /* The machine is little-endian, so this sets the narrower members too. */
    value->u64 = number.negative ? 0 - number.digits : number.digits;
    return true;
}

bool scalar_parse(enum kind kind, struct span text, union scalar *value)
{
    if (text.size == 0)
        return false;
    const char *end = text.data + text.size;
    /* The library also takes C's "nan(anything)", which would swallow that text. */
    if (kind == KIND_F32)
        return end[-1] != ')' && number_parse_f32(text.data, end, &value->f32) == end;
    if (kind == KIND_F64)
        return end[-1] != ')' && number_parse_f64(text.data, end, &value->f64) == end;
    if (kind == KIND_BOOL && (text_is(text, "true") || text_is(text, "false"))) {
        value->u64 = text_is(text, "true");
        return true;
    }
    return parse_integer(kind, text, value);
}

static bool is_number_with_comma(struct span text)
{
    static const char allowed[] = "+-.,eE";
    bool digit = false;
    for (size_t at = 0; at < text.size; at++) {
        if (is_digit(text.data[at]))
            digit = true;
        else if (!memchr(allowed, text.data[at], sizeof allowed - 1))
            return false;
    }
    return digit && memchr(text.data, ',', text.size);
}

static const char *cause_of(enum kind kind, struct span text)
{
    struct decimal number;
    if (kind == KIND_BOOL)
        return "; write true or false";
    if (is_number_with_comma(text))
        return ": its comma could be a decimal comma or a separator; write numbers as 1234.5, "
               "with spaces between those of a vector";
    if (!read_decimal(text, &number))
        return "";
    if (kind != KIND_F32 && kind != KIND_F64 && has_fraction(&number))
        return ": it has a fraction; round it, or change the type in schema";
    return ": it is out of range; change the value, or the type in schema";
}

bool scalar_refuse(enum kind kind, struct span text, struct error *err)
{
    struct type_name name = type_name((struct type){kind, 1});
    return error_set(err, EINVAL, "%s is not %s %s%s", QUOTE(text.data, text.size),
                     name.text[0] == 'i' || name.text[0] == 'f' ? "an" : "a", name.text,
                     cause_of(kind, text));
}
