#include "formats/gt/json_list.h"

#include "model/base/json_span.h"
#include "model/base/json_text.h"
#include "model/base/number.h"

#define EXACT_IN_DOUBLE ((int64_t)1 << 53)

static bool print_item(struct buffer *out, struct cursor *cursor, enum element element,
                       struct error *err)
{
    if (element == ELEMENT_STRING) {
        struct span text;
        if (!cursor_string(cursor, &text, err))
            return false;
        json_text_quote(out, text);
        return true;
    }
    const char *data = cursor_take(cursor, element_width(element), err);
    if (!data)
        return false;
    uint64_t bits = wire_get_element(data, element, cursor->big_endian);
    char digits[NUMBER_TEXT_MAX];
    double real;
    memcpy(&real, &bits, sizeof real);
    if (element == ELEMENT_BOOL)
        buffer_add_text(out, bits ? "true" : "false");
    else if (element == ELEMENT_DOUBLE)
        json_text_add_f64(out, real);
    else
        buffer_add(out, digits, (size_t)(number_print_i64(digits, (int64_t)bits) - digits));
    return true;
}

bool gt_list_print(struct buffer *out, struct cursor *cursor, enum element element,
                   struct error *err)
{
    uint64_t length;
    if (!cursor_length(cursor, (struct stored){element, true}, &length, err))
        return false;
    buffer_add_char(out, '[');
    for (uint64_t i = 0; i < length; i++) {
        if (i > 0)
            buffer_add_char(out, ',');
        if (!print_item(out, cursor, element, err) || !buffer_ok(out, err))
            return false;
    }
    buffer_add_char(out, ']');
    return buffer_ok(out, err);
}

static bool is_spelled_whole(struct span item)
{
    for (size_t i = 0; i < item.size; i++)
        if (item.data[i] != '-' && (item.data[i] < '0' || item.data[i] > '9'))
            return false;
    return true;
}

static bool integer_within(struct span item, int64_t least, int64_t most, uint64_t *bits)
{
    int64_t number = 0;
    const char *end = item.data + item.size;
    bool fits = number_parse_i64(item.data, end, &number) == end;
    *bits = (uint64_t)number;
    return fits && number >= least && number <= most;
}

static bool number_bits(struct span item, enum element element, uint64_t *bits)
{
    if (element == ELEMENT_BOOL) {
        *bits = json_span_spells(item, "true");
        return *bits || json_span_spells(item, "false");
    }
    if (element != ELEMENT_DOUBLE) {
        int64_t most = INT64_MAX >> (64 - 8 * element_width(element));
        return integer_within(item, -most - 1, most, bits);
    }
    double real = 0;
    const char *end = item.data + item.size;
    bool fits = number_parse_f64(item.data, end, &real) == end;
    /* A whole number that a double would round is more likely an id than a measure. */
    if (fits && is_spelled_whole(item))
        fits = integer_within(item, -EXACT_IN_DOUBLE, EXACT_IN_DOUBLE, bits);
    memcpy(bits, &real, sizeof real);
    return fits;
}

bool gt_list_encode(struct buffer *out, struct span json, enum element element, bool big_endian)
{
    if (!json_span_is(json, '['))
        return false;
    wire_add(out, json_span_count(json), COUNT_SIZE, big_endian);
    struct buffer storage = {0};
    struct span rest = json_span_inside(json);
    bool fits = true;
    for (struct span item; fits && json_span_next(&rest, NULL, &item);) {
        uint64_t bits = 0;
        fits =
            element == ELEMENT_STRING ? json_span_is(item, '"') : number_bits(item, element, &bits);
        if (fits && element == ELEMENT_STRING)
            wire_add_string(out, json_span_string(item, &storage), big_endian);
        else if (fits)
            wire_add(out, bits, element_width(element), big_endian);
        out->failed |= storage.failed;
    }
    buffer_free(&storage);
    return fits;
}
