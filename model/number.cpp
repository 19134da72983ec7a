// The one C++ file: <charconv> prints the shortest digits, which libc does not offer.
#include "model/number.h"

#include <charconv>
#include <cmath>
#include <cstring>

namespace
{

// JavaScript writes a number without an exponent when its exponent is within these.
constexpr int PLAIN_EXPONENT_MIN = -6;
constexpr int PLAIN_EXPONENT_MAX = 20;

char *put(char *out, const char *text, size_t size)
{
    std::memcpy(out, text, size);
    return out + size;
}

char *put_zeros(char *out, int count)
{
    std::memset(out, '0', static_cast<size_t>(count));
    return out + count;
}

// `digits` is d1 d2 ... dn, for the number d1.d2...dn times ten to the `exponent`.
char *lay_out_plain(char *out, const char *digits, int count, int exponent)
{
    int whole = exponent + 1;
    if (whole <= 0)
        return put(put_zeros(put(out, "0.", 2), -whole), digits, static_cast<size_t>(count));
    if (whole >= count)
        return put_zeros(put(out, digits, static_cast<size_t>(count)), whole - count);
    out = put(out, digits, static_cast<size_t>(whole));
    *out++ = '.';
    return put(out, digits + whole, static_cast<size_t>(count - whole));
}

template <typename Float> char *print_float(char *out, Float value)
{
    if (std::isnan(value))
        return put(out, "nan", 3);
    if (std::signbit(value)) {
        *out++ = '-';
        value = -value;
    }
    if (std::isinf(value))
        return put(out, "inf", 3);

    // "d.ddde+XX", with two or three digits of exponent, and no point after a lone digit.
    char text[NUMBER_TEXT_MAX];
    char *end = std::to_chars(text, text + sizeof text, value, std::chars_format::scientific).ptr;
    char *mark = end[-4] == 'e' ? end - 4 : end - 5;
    int magnitude = 0;
    for (const char *digit = mark + 2; digit < end; digit++)
        magnitude = magnitude * 10 + (*digit - '0');
    int exponent = mark[1] == '-' ? -magnitude : magnitude;

    if (exponent < PLAIN_EXPONENT_MIN || exponent > PLAIN_EXPONENT_MAX) {
        out = put(out, text, static_cast<size_t>(mark + 2 - text));
        return std::to_chars(out, out + 3, magnitude).ptr;
    }
    char *digits = text;
    if (text[1] == '.')
        *++digits = text[0];
    return lay_out_plain(out, digits, static_cast<int>(mark - digits), exponent);
}

template <typename Number> const char *parse(const char *text, const char *end, Number *value)
{
    if (end - text > 1 && text[0] == '+' && text[1] != '-')
        text++;
    std::from_chars_result result = std::from_chars(text, end, *value);
    return result.ec == std::errc() ? result.ptr : nullptr;
}

} // namespace

char *number_print_u64(char *out, uint64_t value)
{
    return std::to_chars(out, out + NUMBER_TEXT_MAX, value).ptr;
}

char *number_print_i64(char *out, int64_t value)
{
    return std::to_chars(out, out + NUMBER_TEXT_MAX, value).ptr;
}

char *number_print_f32(char *out, float value)
{
    return print_float(out, value);
}

char *number_print_f64(char *out, double value)
{
    return print_float(out, value);
}

const char *number_parse_u64(const char *text, const char *end, uint64_t *value)
{
    return parse(text, end, value);
}

const char *number_parse_i64(const char *text, const char *end, int64_t *value)
{
    return parse(text, end, value);
}

const char *number_parse_f32(const char *text, const char *end, float *value)
{
    return parse(text, end, value);
}

const char *number_parse_f64(const char *text, const char *end, double *value)
{
    return parse(text, end, value);
}
