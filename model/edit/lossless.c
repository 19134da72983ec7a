#include "model/edit/lossless.h"

#include "model/base/lines.h"
#include "model/base/number.h"

#include <float.h>
#include <math.h>
#include <stdio.h>

#define DIGITS_MAX 40

/* Significant digits: no zeros at either end. */
struct digits {
    char text[DIGITS_MAX];
    size_t count; /* may exceed DIGITS_MAX */
};

static struct digits digits_of(const char *text, const char *end)
{
    struct digits digits = {0};
    size_t seen = 0;
    for (; text < end && *text != 'e' && *text != 'E'; text++) {
        if (!is_digit(*text) || (*text == '0' && seen == 0))
            continue;
        if (seen < DIGITS_MAX)
            digits.text[seen] = *text;
        seen++;
        if (*text != '0')
            digits.count = seen;
    }
    return digits;
}

static bool has_digits(const char *text, const char *end, const struct digits *digits)
{
    struct digits other = digits_of(text, end);
    return other.count == digits->count && memcmp(other.text, digits->text, other.count) == 0;
}

/* The digits are the float's shortest ones, or its exact value rounded, as "%.17g" prints it. */
static bool float_holds(struct span word, enum kind kind)
{
    const char *end = word.data + word.size;
    bool narrow = kind == KIND_F32;
    float single = 0;
    double value = 0;
    if ((narrow ? number_parse_f32(word.data, end, &single)
                : number_parse_f64(word.data, end, &value)) != end)
        return false;
    if (narrow)
        value = single;

    struct digits digits = digits_of(word.data, end);
    if (value == 0 || !isfinite(value))
        return digits.count == 0;
    if (narrow ? digits.count <= FLT_DIG && isnormal(single)
               : digits.count <= DBL_DIG && isnormal(value))
        return true;
    if (digits.count > DIGITS_MAX)
        return false;
    char text[DIGITS_MAX + NUMBER_TEXT_MAX];
    if (has_digits(text, narrow ? number_print_f32(text, single) : number_print_f64(text, value),
                   &digits))
        return true;
    int size = snprintf(text, sizeof text, "%.*e", (int)digits.count - 1, value);
    return size > 0 && has_digits(text, text + size, &digits);
}

static unsigned integer_kinds(struct span word)
{
    const char *end = word.data + word.size;
    bool negative = word.data[0] == '-';
    const char *start = word.data + negative;
    uint64_t size;
    const char *at = start < end && is_digit(*start) ? number_parse_u64(start, end, &size) : NULL;
    if (!at)
        return 0;
    if (at + 1 < end && *at == '.') {
        for (at++; at < end && *at == '0';)
            at++;
    }
    if (at != end || (negative && size == 0))
        return 0;
    unsigned kinds = negative ? 0 : KIND_BIT(KIND_U64);
    if (size <= (uint64_t)INT32_MAX + negative)
        kinds |= KIND_BIT(KIND_I32);
    if (size <= (uint64_t)INT64_MAX + negative)
        kinds |= KIND_BIT(KIND_I64);
    if (!negative && size <= UINT32_MAX)
        kinds |= KIND_BIT(KIND_U32);
    return kinds;
}

static bool is_padded(struct span word)
{
    size_t at = word.data[0] == '-';
    return word.data[0] == '+' ||
           (at + 1 < word.size && word.data[at] == '0' && is_digit(word.data[at + 1]));
}

unsigned lossless_kinds(struct span word, unsigned wanted)
{
    if (word.size == 0 || is_padded(word))
        return 0;
    if (text_is(word, "true") || text_is(word, "false"))
        return wanted & KIND_BIT(KIND_BOOL);
    unsigned kinds = wanted & INTEGER_KINDS ? wanted & integer_kinds(word) : 0;
    if (wanted & KIND_BIT(KIND_F32) && float_holds(word, KIND_F32))
        kinds |= KIND_BIT(KIND_F32);
    if (wanted & KIND_BIT(KIND_F64) && float_holds(word, KIND_F64))
        kinds |= KIND_BIT(KIND_F64);
    return kinds;
}
