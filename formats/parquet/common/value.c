#include "formats/parquet/common/value.h"

#include "formats/parquet/common/decimal.h"
#include "model/base/encoding.h"
#include "model/base/escape.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#define DAY_SECONDS 86400
#define DAY_NANOSECONDS 86400000000000
#define JULIAN_EPOCH 2440588
#define UUID_SIZE 16
#define SPELLING_MAX 96 /* of a moment or a UUID */
#define WIDE_DIGITS_MAX 39
#define MICROSECONDS_RANGE ((wide)1000 << 64) /* of 64 bits, in nanoseconds */

typedef __int128_t wide;

static wide power_of_ten(unsigned exponent)
{
    wide power = 1;
    while (exponent-- > 0)
        power *= 10;
    return power;
}

static wide floor_divide(wide value, wide by)
{
    return value / by - (value % by < 0);
}

static wide integer_load(const struct pq_node *leaf, const char *bytes)
{
    if (leaf->physical == PQ_INT96) {
        int64_t nanoseconds;
        int32_t day;
        memcpy(&nanoseconds, bytes, sizeof nanoseconds);
        memcpy(&day, bytes + sizeof nanoseconds, sizeof day);
        wide moment = ((wide)day - JULIAN_EPOCH) * DAY_NANOSECONDS + nanoseconds;
        /* Spark counts in 64-bit microseconds, which wrap around as it writes its last years. */
        return moment < -MICROSECONDS_RANGE / 2 ? moment + MICROSECONDS_RANGE : moment;
    }
    return leaf->physical == PQ_INT32 ? (int32_t)load_u32(bytes) : (int64_t)load_u64(bytes);
}

static void integer_store(const struct pq_node *leaf, wide value, char *bytes)
{
    if (leaf->physical == PQ_INT96) {
        wide day = floor_divide(value, DAY_NANOSECONDS);
        value = (value - day * DAY_NANOSECONDS) + (day + JULIAN_EPOCH) * ((wide)1 << 64);
    }
    memcpy(bytes, &value, leaf->width);
}

static char *print_integer(char *out, wide value)
{
    char digits[WIDE_DIGITS_MAX];
    unsigned count = 0;
    for (wide left = value < 0 ? -value : value; left > 0 || count == 0; left /= 10)
        digits[count++] = (char)('0' + left % 10);
    if (value < 0)
        *out++ = '-';
    while (count > 0)
        *out++ = digits[--count];
    return out;
}

/* ISO 8601. A moment that has no such spelling is shown as the stored number. */
static char *print_moment(char *out, const struct pq_node *leaf, wide value)
{
    wide unit = power_of_ten(leaf->digits);
    wide seconds = leaf->meaning == PQ_DATE ? value * DAY_SECONDS : floor_divide(value, unit);
    time_t moment = (time_t)seconds;
    struct tm parts;
    if (moment != seconds || !gmtime_r(&moment, &parts) ||
        (leaf->meaning == PQ_TIME && (seconds < 0 || seconds >= DAY_SECONDS)))
        return print_integer(out, value);
    if (leaf->meaning != PQ_TIME)
        out += sprintf(out, "%04lld-%02d-%02d", parts.tm_year + 1900LL, parts.tm_mon + 1,
                       parts.tm_mday);
    if (leaf->meaning == PQ_DATE)
        return out;
    out += sprintf(out, "%s%02d:%02d:%02d", leaf->meaning == PQ_TIME ? "" : "T", parts.tm_hour,
                   parts.tm_min, parts.tm_sec);
    if (value != seconds * unit)
        out += sprintf(out, ".%0*d", (int)leaf->digits, (int)(value - seconds * unit));
    if (leaf->utc && leaf->meaning == PQ_TIMESTAMP)
        *out++ = 'Z';
    return out;
}

static char *print_uuid(char *out, const char *bytes)
{
    for (int i = 0; i < UUID_SIZE; i++)
        out +=
            sprintf(out, "%s%02x", i >= 4 && i <= 10 && i % 2 == 0 ? "-" : "", (uint8_t)bytes[i]);
    return out;
}

static float half_load(const char *bytes)
{
    uint16_t half;
    memcpy(&half, bytes, sizeof half);
    int exponent = half >> 10 & 0x1f;
    int fraction = half & 0x3ff;
    float size = exponent == 0 ? ldexpf((float)fraction, -24)
                               : ldexpf((float)(fraction + 0x400), exponent - 25);
    if (exponent == 0x1f)
        size = fraction ? NAN : INFINITY;
    return half >> 15 ? -size : size;
}

static void half_store(float value, char *bytes)
{
    float size = fabsf(value);
    int half = isnan(value) ? 0x7e00 : 0x7c00;
    if (size < 0x1p-14F)
        half = (int)ldexpf(size, 24);
    else if (size < 0x1p16F)
        half = ((ilogbf(size) + 14) << 10) + (int)ldexpf(size, 10 - ilogbf(size));
    uint16_t stored = (uint16_t)(half | (signbit(value) ? 0x8000 : 0));
    memcpy(bytes, &stored, sizeof stored);
}

bool pq_value_show(const struct pq_node *leaf, struct span *value, struct pq_value_room *room)
{
    if (pq_value_is_direct(leaf))
        return true;
    if (leaf->meaning == PQ_DECIMAL)
        return pq_decimal_show(leaf, value, room);
    char *end = room->bytes;
    if (leaf->meaning == PQ_HALF_FLOAT)
        end = mempcpy(end, &(float){half_load(value->data)}, sizeof(float));
    else if (leaf->meaning == PQ_UUID)
        end = print_uuid(end, value->data);
    else
        end = print_moment(end, leaf, integer_load(leaf, value->data));
    *value = (struct span){room->bytes, (size_t)(end - room->bytes)};
    return true;
}

/* Takes "[-]digits[.digits]" as a count of 10^-scale, below 10^precision. */
static bool parse_decimal(const char **text, unsigned scale, unsigned precision, wide *value)
{
    const char *at = *text + (**text == '-');
    size_t whole = strspn(at, "0123456789");
    const char *fraction = at + whole + (at[whole] == '.');
    size_t places = strspn(fraction, "0123456789");
    if (whole == 0 || places > scale)
        return false;
    wide limit = power_of_ten(precision - 1);
    *value = 0;
    for (size_t i = 0; i < whole + scale; i++) {
        if (*value >= limit)
            return false;
        int digit = i < whole ? at[i] : i - whole < places ? fraction[i - whole] : '0';
        *value = *value * 10 + (digit - '0');
    }
    *value = **text == '-' ? -*value : *value;
    *text = fraction + places;
    return true;
}

static bool parse_date(const char **text, wide *days)
{
    wide year;
    struct tm parts = {0};
    if (!parse_decimal(text, 0, 9, &year) || !(*text = strptime(*text, "-%m-%d", &parts)))
        return false;
    parts.tm_year = (int)year - 1900;
    int day = parts.tm_mday;
    *days = timegm(&parts) / DAY_SECONDS;
    return parts.tm_mday == day;
}

static bool parse_moment(const struct pq_node *leaf, const char *text, wide *value)
{
    wide days = 0;
    if (leaf->meaning != PQ_TIME && !parse_date(&text, &days))
        return false;
    *value = days;
    if (leaf->meaning == PQ_DATE)
        return *text == '\0';
    if (leaf->meaning == PQ_TIMESTAMP && *text != 'T' && *text != ' ')
        return false;
    struct tm parts = {0};
    wide ticks;
    text = strptime(text + (leaf->meaning == PQ_TIMESTAMP), "%H:%M:", &parts);
    wide unit = power_of_ten(leaf->digits);
    if (!text || *text == '-' || !parse_decimal(&text, leaf->digits, 18, &ticks) ||
        ticks >= 60 * unit)
        return false;
    *value = (days * DAY_SECONDS + parts.tm_hour * 3600 + parts.tm_min * 60) * unit + ticks;
    return strcmp(text, leaf->utc && leaf->meaning == PQ_TIMESTAMP ? "Z" : "") == 0;
}

static bool store_moment(const struct pq_node *leaf, const char *text, char *bytes)
{
    wide value;
    if (!parse_moment(leaf, text, &value))
        return false;
    integer_store(leaf, value, bytes);
    return integer_load(leaf, bytes) == value;
}

static bool store_uuid(const char *text, char *bytes)
{
    for (int i = 0; i < UUID_SIZE; i++, text += 2) {
        text += *text == '-';
        int byte = hex_pair(text, strlen(text));
        if (byte < 0)
            return false;
        bytes[i] = (char)byte;
    }
    return *text == '\0';
}

static bool fits_directly(const struct pq_node *leaf, struct span value)
{
    if (leaf->meaning == PQ_NULL || (leaf->width > 0 && value.size != leaf->width))
        return false;
    if (leaf->meaning == PQ_TEXT || leaf->meaning == PQ_JSON)
        return utf8_valid(value);
    if (leaf->bits == 0)
        return true;
    int32_t number;
    memcpy(&number, value.data, sizeof number);
    int64_t range = (int64_t)1 << leaf->bits;
    int64_t lowest = leaf->meaning == PQ_UNSIGNED ? 0 : -range / 2;
    return number >= lowest && number < lowest + range;
}

bool pq_value_store(const struct pq_node *leaf, struct span *value, struct pq_value_room *room)
{
    if (pq_value_is_direct(leaf))
        return fits_directly(leaf, *value);
    if (leaf->meaning == PQ_DECIMAL)
        return pq_decimal_store(leaf, value, room);
    struct span cell = *value;
    *value = (struct span){room->bytes, leaf->width};
    if (leaf->meaning == PQ_HALF_FLOAT) {
        float number;
        memcpy(&number, cell.data, sizeof number);
        half_store(number, room->bytes);
        return isnan(number) || half_load(room->bytes) == number;
    }
    char text[SPELLING_MAX] = "";
    if (cell.size == 0 || cell.size >= sizeof text || memchr(cell.data, '\0', cell.size))
        return false;
    memcpy(text, cell.data, cell.size);
    return leaf->meaning == PQ_UUID ? store_uuid(text, room->bytes)
                                    : store_moment(leaf, text, room->bytes);
}
