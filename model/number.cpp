// The one C++ file: <charconv> prints the shortest digits, which libc does not offer.
#include "model/number.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <cstring>
#include <limits>

namespace
{

// JavaScript writes a number without an exponent from 1e-6 up to, but not including, 1e21.
constexpr double PLAIN_MIN = 1e-6;
constexpr int PLAIN_EXPONENT_MAX = 20;
constexpr size_t UNSIGNED_TEXT_MAX = NUMBER_TEXT_MAX - 1;

char *put(char *out, const char *text, size_t size)
{
    std::memcpy(out, text, size);
    return out + size;
}

// For numbers that are tiny, or so large that their last digits mean nothing and show as zeros.
template <typename Float> char *print_extreme(char *out, Float value)
{
    // "d.ddde+XX", with two or three digits of exponent, and no point after a lone digit.
    char text[NUMBER_TEXT_MAX];
    char *end = std::to_chars(text, text + sizeof text, value, std::chars_format::scientific).ptr;
    char *mark = end[-4] == 'e' ? end - 4 : end - 5;
    int magnitude = 0;
    std::from_chars(mark + 2, end, magnitude);
    if (mark[1] == '-' || magnitude > PLAIN_EXPONENT_MAX) {
        out = put(out, text, static_cast<size_t>(mark + 2 - text));
        return std::to_chars(out, out + 3, magnitude).ptr;
    }
    std::memset(out, '0', static_cast<size_t>(magnitude) + 1);
    std::remove_copy(text, mark, out, '.');
    return out + magnitude + 1;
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
    constexpr auto exact_limit = static_cast<Float>(1ULL << std::numeric_limits<Float>::digits);
    if (value >= exact_limit)
        return print_extreme(out, value);
    auto whole = static_cast<int64_t>(value);
    if (static_cast<Float>(whole) == value)
        return std::to_chars(out, out + UNSIGNED_TEXT_MAX, whole).ptr;
    if (value < static_cast<Float>(PLAIN_MIN))
        return print_extreme(out, value);
    return std::to_chars(out, out + UNSIGNED_TEXT_MAX, value, std::chars_format::fixed).ptr;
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
