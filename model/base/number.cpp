// The one C++ file: <charconv> prints the shortest digits, which libc does not offer.
#include "model/base/number.h"

#include <algorithm>
#include <array>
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
constexpr uint64_t ZEROS = 0x3030303030303030; // eight of the character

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

constexpr auto POWERS_OF_TEN = [] {
    std::array<uint64_t, 16> powers{1};
    for (size_t i = 1; i < powers.size(); i++)
        powers[i] = powers[i - 1] * 10;
    return powers;
}();

// A digit a byte, the first one lowest. Each step halves every group of digits in the word.
inline uint64_t eight_digits(uint64_t number)
{
    uint64_t fours = number / 10000 | (number % 10000) << 32;
    uint64_t hundreds = (fours * 10486 >> 20) & 0x0000007f0000007f;
    uint64_t twos = hundreds | (fours - hundreds * 100) << 16;
    uint64_t tens = (twos * 103 >> 10) & 0x000f000f000f000f;
    return tens | (twos - tens * 10) << 8;
}

// Sixteen decimals, not all zero, less the zeros that end them. A branch would be mispredicted.
char *print_decimals(char *out, uint64_t decimals)
{
    uint64_t first = eight_digits(decimals / POWERS_OF_TEN[8]);
    uint64_t second = eight_digits(decimals % POWERS_OF_TEN[8]);
    const uint64_t text[] = {first | ZEROS, second | ZEROS};
    std::memcpy(out, text, sizeof text);
    uint64_t is_short = 0 - static_cast<uint64_t>(second == 0);
    return out + 16 - (is_short & 8) - __builtin_clzll(second | (first & is_short)) / 8;
}

// These two take a number from PLAIN_MIN on that has a fraction.
char *print_fraction(char *out, double value)
{
    return std::to_chars(out, out + UNSIGNED_TEXT_MAX, value, std::chars_format::fixed).ptr;
}

constexpr uint32_t HIDDEN_BIT = 1U << 23;

uint32_t bits_of(float value)
{
    uint32_t bits = 0;
    std::memcpy(&bits, &value, sizeof bits);
    return bits;
}

// A float in units of its last decimal.
struct Decimal {
    unsigned decimals;
    uint64_t nearest;
    uint64_t tens; // the one multiple of ten that may also read back as the value, over ten
    bool shortens; // and it does
};

// For a fraction from PLAIN_MIN on that is no power of two: there 64 bits hold all exactly.
inline Decimal decimal_of(uint32_t bits)
{
    uint64_t mantissa = bits % HIDDEN_BIT + HIDDEN_BIT;
    // With this many decimals, neighbouring floats are from 1 to 10 units of the last one apart.
    unsigned binary_places = 150 - bits / HIDDEN_BIT;
    unsigned decimals = binary_places * 30103 / 100000 + 1;
    // `exact` is the value in such units, with `shift` bits of fraction.
    unsigned shift = binary_places - decimals + 1;
    uint64_t half_gap = POWERS_OF_TEN[decimals] >> decimals;
    uint64_t exact = 2 * mantissa * half_gap;
    uint64_t tens = ((exact + half_gap) >> shift) / 10;
    // Half rounds to even.
    uint64_t nearest = (exact + (1ULL << (shift - 1)) - 1 + ((exact >> shift) & 1)) >> shift;
    return {decimals, nearest, tens, tens * 10 << shift > exact - half_gap};
}

// Gives what to_chars gives, nearly twice as fast.
char *print_fraction(char *out, float value)
{
    if (bits_of(value) % HIDDEN_BIT == 0) // the float below is nearer than the one above
        return std::to_chars(out, out + UNSIGNED_TEXT_MAX, value, std::chars_format::fixed).ptr;
    Decimal decimal = decimal_of(bits_of(value));
    uint64_t shortens = 0 - static_cast<uint64_t>(decimal.shortens);
    uint64_t digits = (decimal.tens * 10 & shortens) | (decimal.nearest & ~shortens);

    auto whole = static_cast<uint32_t>(value);
    out = std::to_chars(out, out + UNSIGNED_TEXT_MAX, whole).ptr;
    *out++ = '.';
    uint64_t fraction = digits - whole * POWERS_OF_TEN[decimal.decimals];
    return print_decimals(out, fraction * POWERS_OF_TEN[16 - decimal.decimals]);
}

// Of the same. Most floats have at most two zeros to drop, and that takes no branch.
inline size_t size_of_fraction(uint32_t bits, uint32_t whole)
{
    Decimal decimal = decimal_of(bits);
    auto tens = static_cast<uint32_t>(decimal.tens);
    auto shortens = static_cast<size_t>(decimal.shortens);
    size_t zeros = shortens + (shortens & static_cast<size_t>(tens % 10 == 0));
    if (shortens & static_cast<size_t>(tens % 100 == 0)) {
        for (tens /= 10; tens % 10 == 0; tens /= 10)
            zeros++;
    }
    return number_size_u64(whole) + 1 + decimal.decimals - zeros;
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
    return print_fraction(out, value);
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
    if (value == 0 || value >= POWERS_OF_TEN[8])
        return std::to_chars(out, out + NUMBER_TEXT_MAX, value).ptr;
    uint64_t digits = eight_digits(value);
    int leading_zeros = __builtin_ctzll(digits) / 8;
    uint64_t text = (digits | ZEROS) >> (8 * leading_zeros);
    std::memcpy(out, &text, sizeof text);
    return out + sizeof text - leading_zeros;
}

char *number_print_i64(char *out, int64_t value)
{
    return std::to_chars(out, out + NUMBER_TEXT_MAX, value).ptr;
}

char *number_print_f32(char *out, float value)
{
    return print_float(out, value);
}

size_t number_size_f32s(const float *values, size_t count)
{
    size_t size = 0;
    for (size_t i = 0; i < count; i++) {
        float value = std::fabs(values[i]);
        bool in_range = value >= static_cast<float>(PLAIN_MIN) && value < HIDDEN_BIT;
        auto whole = static_cast<uint32_t>(in_range ? value : 0);
        char text[NUMBER_TEXT_MAX];
        if (in_range && static_cast<float>(whole) != value && bits_of(value) % HIDDEN_BIT != 0)
            size += size_of_fraction(bits_of(value), whole) + (bits_of(values[i]) >> 31);
        else
            size += static_cast<size_t>(print_float(text, values[i]) - text);
    }
    return size;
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
