/* The time that a conversion takes grows with the square of the digits, hence their limit. */
#include "formats/parquet/common/decimal.h"

#define GROUP_DIGITS 9
#define GROUP_BASE 1000000000U
/* Each byte holds more than two digits. */
#define BYTES_MAX (PQ_DIGITS_MAX / 2)

/* Little-endian. */
struct number {
    size_t size;
    uint8_t bytes[BYTES_MAX + 1];
};

/* polars stores its wide integers little-endian, unlike decimals. */
static bool is_big_endian(const struct pq_node *leaf)
{
    return leaf->physical != PQ_INT32 && leaf->physical != PQ_INT64 &&
           !pq_node_is_wide_integer(leaf);
}

/* In two's complement. */
static void negate(struct number *number)
{
    unsigned carry = 1;
    for (size_t i = 0; i < number->size; i++, carry >>= 8) {
        carry += (uint8_t)~number->bytes[i];
        number->bytes[i] = (uint8_t)carry;
    }
}

static void trim(struct number *number, uint8_t fill)
{
    while (number->size > 0 && number->bytes[number->size - 1] == fill)
        number->size--;
}

/* Returns the remainder. */
static uint32_t divide(struct number *number, uint32_t by)
{
    uint64_t rest = 0;
    for (size_t i = number->size; i-- > 0; rest %= by) {
        rest = rest << 8 | number->bytes[i];
        number->bytes[i] = (uint8_t)(rest / by);
    }
    trim(number, 0);
    return (uint32_t)rest;
}

static void append_digit(struct number *number, unsigned digit)
{
    for (size_t i = 0; i < number->size; i++, digit >>= 8) {
        digit += number->bytes[i] * 10U;
        number->bytes[i] = (uint8_t)digit;
    }
    if (digit > 0)
        number->bytes[number->size++] = (uint8_t)digit;
}

static bool load_magnitude(const struct pq_node *leaf, struct span stored, struct number *number,
                           bool *negative)
{
    const uint8_t *bytes = (const uint8_t *)stored.data;
    size_t size = stored.size;
    bool big_endian = is_big_endian(leaf);
    *negative = size > 0 && leaf->hint != PQ_HINT_UNSIGNED && bytes[big_endian ? 0 : size - 1] >> 7;
    uint8_t fill = *negative ? UINT8_MAX : 0;
    for (; big_endian && size > 0 && *bytes == fill; size--)
        bytes++;
    if (size > BYTES_MAX)
        return false;
    for (size_t i = 0; i < size; i++)
        number->bytes[i] = bytes[big_endian ? size - 1 - i : i];
    number->bytes[size] = fill;
    number->size = size + 1;
    if (*negative)
        negate(number);
    trim(number, 0);
    return true;
}

bool pq_decimal_show(const struct pq_node *leaf, struct span *value, struct pq_value_room *room)
{
    struct number number;
    bool negative;
    if (!load_magnitude(leaf, *value, &number, &negative))
        return false;
    char *end = room->bytes + sizeof room->bytes;
    char *at = end;
    uint32_t group = 0;
    for (size_t count = 0; number.size > 0 || group > 0 || count <= leaf->digits; count++) {
        if (count > PQ_DIGITS_MAX)
            return false;
        if (count % GROUP_DIGITS == 0)
            group = divide(&number, GROUP_BASE);
        if (count > 0 && count == leaf->digits)
            *--at = '.';
        *--at = (char)('0' + group % 10);
        group /= 10;
    }
    if (negative)
        *--at = '-';
    *value = (struct span){at, (size_t)(end - at)};
    return true;
}

static struct span take_digits(struct span *text)
{
    struct span digits = {text->data, 0};
    while (digits.size < text->size && text->data[digits.size] >= '0' &&
           text->data[digits.size] <= '9')
        digits.size++;
    *text = span_after(*text, digits.size);
    return digits;
}

static bool take_mark(struct span *text, const char *mark)
{
    bool found = span_starts_with(*text, mark);
    *text = span_after(*text, found);
    return found;
}

static bool parse_magnitude(const struct pq_node *leaf, struct span text, struct number *number)
{
    struct span whole = take_digits(&text);
    struct span fraction = take_mark(&text, ".") ? take_digits(&text) : span_of("");
    if (whole.size == 0 || text.size > 0 || fraction.size > leaf->digits ||
        leaf->digits > PQ_DIGITS_MAX)
        return false;
    size_t allowed =
        leaf->digits_max > 0 && leaf->digits_max < PQ_DIGITS_MAX ? leaf->digits_max : PQ_DIGITS_MAX;
    number->size = 0;
    for (size_t i = 0; i < whole.size + leaf->digits; i++) {
        int digit = i < whole.size                   ? whole.data[i]
                    : i - whole.size < fraction.size ? fraction.data[i - whole.size]
                                                     : '0';
        append_digit(number, (unsigned)(digit - '0'));
        if (number->size > 0 && allowed-- == 0)
            return false;
    }
    return true;
}

bool pq_decimal_store(const struct pq_node *leaf, struct span *value, struct pq_value_room *room)
{
    struct number number;
    bool minus = take_mark(value, "-");
    if (!parse_magnitude(leaf, *value, &number))
        return false;
    bool negative = minus && number.size > 0;
    uint8_t fill = negative ? UINT8_MAX : 0;
    if (negative)
        negate(&number);
    trim(&number, fill);
    bool has_sign = number.size > 0 && (leaf->hint == PQ_HINT_UNSIGNED ||
                                        number.bytes[number.size - 1] >> 7 == negative);
    size_t needed = number.size + !has_sign;
    size_t size = leaf->width > 0 ? leaf->width : needed;
    if (size < needed || size > sizeof room->bytes || (negative && leaf->hint == PQ_HINT_UNSIGNED))
        return false;
    for (size_t i = 0; i < size; i++)
        room->bytes[is_big_endian(leaf) ? size - 1 - i : i] =
            (char)(i < number.size ? number.bytes[i] : fill);
    *value = (struct span){room->bytes, size};
    return true;
}
