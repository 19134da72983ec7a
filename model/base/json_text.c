#include "model/base/json_text.h"

#include "model/base/bounds.h"
#include "model/base/encoding.h"
#include "model/base/number.h"

#include <errno.h>
#include <json.h>
#include <limits.h>
#include <math.h>

static bool refuse(struct span text, const char *cause, struct error *err)
{
    return error_set(err, EINVAL, "%s is not JSON: %s; write one value, with text in double quotes",
                     QUOTE(text.data, text.size), cause);
}

/* About what json-c's tree of the text takes, which can be hundreds of times its size. */
static uint64_t tree_bytes(struct span text)
{
    uint64_t bytes = 0;
    struct json_scan scan = {0};
    for (size_t at = 0; at < text.size; at++) {
        char c = text.data[at];
        if (!json_scan_byte(&scan, c))
            bytes += c == '{' ? 800 : c == '[' ? 350 : c == ',' || c == ':' ? 80 : 0;
    }
    return bytes;
}

struct json_object *json_text_parse(struct json_tokener *tokener, struct span text)
{
    struct json_object *value = json_tokener_parse_ex(tokener, text.data, (int)text.size);
    /* Only the terminator tells the library that a number at the top is complete. */
    if (json_tokener_get_error(tokener) == json_tokener_continue)
        value = json_tokener_parse_ex(tokener, "", 1);
    return value;
}

/*
 * A copy that is valid just if the text is, without two things that json-c 0.18 wrongly refuses
 * when strict: integers beyond 64 bits, which are cut short, and characters beyond ASCII.
 */
static void simplify(struct buffer *out, struct span text)
{
    const size_t digits_max = 18;
    struct json_scan scan = {0};
    size_t digits = 0;
    for (size_t at = 0; at < text.size; at++) {
        char c = text.data[at];
        digits = !json_scan_byte(&scan, c) && c >= '0' && c <= '9' ? digits + 1 : 0;
        size_t length = utf8_sequence(text.data + at, text.size - at);
        if (length > 1) {
            buffer_add_char(out, '?');
            at += length - 1;
        } else if (digits <= digits_max) {
            buffer_add_char(out, c);
        }
    }
}

static bool validate(struct span text, struct error *err)
{
    if (text.size >= INT_MAX)
        return refuse(text, "it is too long", err);
    if (text.size == 0 || memchr(text.data, '\0', text.size))
        return refuse(text, "it is empty or holds a zero byte", err);
    if (!memory_holds(tree_bytes(text)))
        return error_memory(err);
    struct buffer simple = {0};
    simplify(&simple, text);
    struct json_tokener *tokener = simple.failed ? NULL : json_tokener_new_ex(JSON_DEPTH_MAX);
    if (!tokener) {
        buffer_free(&simple);
        return error_memory(err);
    }
    json_tokener_set_flags(tokener, JSON_TOKENER_STRICT | JSON_TOKENER_VALIDATE_UTF8);
    json_object_put(json_text_parse(tokener, buffer_span(&simple)));
    buffer_free(&simple);
    enum json_tokener_error status = json_tokener_get_error(tokener);
    json_tokener_free(tokener);
    if (status == json_tokener_error_depth)
        return error_set(err, EINVAL, "%s is nested beyond the limit of %d levels; flatten it",
                         QUOTE(text.data, text.size), JSON_DEPTH_MAX);
    return status == json_tokener_success || refuse(text, json_tokener_error_desc(status), err);
}

/* Printing the library's tree instead would clamp long integers and drop repeated keys. */
bool json_text_compact(struct buffer *out, struct span text, struct error *err)
{
    if (!validate(text, err))
        return false;
    struct json_scan scan = {0};
    for (size_t at = 0; at < text.size; at++) {
        char c = text.data[at];
        bool in_string = json_scan_byte(&scan, c);
        bool blank = (unsigned char)c <= ' ';
        /* The library lets these two pass even when it is strict. */
        if (in_string ? blank && c != ' ' : c == '\'')
            return refuse(text, in_string ? "a control byte is not escaped" : "single quotes", err);
        if (in_string || !blank)
            buffer_add_char(out, c);
    }
    return buffer_ok(out, err);
}

void json_text_squeeze(struct buffer *out, struct span json)
{
    struct json_scan scan = {0};
    for (const char *at = json.data; at < json.data + json.size; at++)
        if (json_scan_byte(&scan, *at) || (unsigned char)*at > ' ')
            buffer_add_char(out, *at);
}

/* No other word of JSON has those capitals. */
bool json_text_spells_nonfinite(struct span json)
{
    struct json_scan scan = {0};
    for (const char *at = json.data; at < json.data + json.size; at++)
        if (!json_scan_byte(&scan, *at) && (*at == 'N' || *at == 'I'))
            return true;
    return false;
}

/* The first `lettered` of the special bytes are escaped by a letter. */
static void quote(struct buffer *out, struct span text, size_t lettered)
{
    static const char special[] = "\"\\\n\t\b\f\r";
    static const char letters[] = "\"\\ntbfr";
    buffer_add_char(out, '"');
    while (text.size > 0) {
        size_t plain = 0;
        while (plain < text.size && (unsigned char)text.data[plain] >= ' ' &&
               text.data[plain] != '"' && text.data[plain] != '\\')
            plain++;
        buffer_add(out, text.data, plain);
        if (plain == text.size)
            break;
        const char *known = memchr(special, text.data[plain], lettered);
        if (known)
            buffer_add(out, (char[]){'\\', letters[known - special]}, 2);
        else
            buffer_printf(out, "\\u%04x", (unsigned)text.data[plain]);
        text = span_after(text, plain + 1);
    }
    buffer_add_char(out, '"');
}

void json_text_quote(struct buffer *out, struct span text)
{
    quote(out, text, 7);
}

void json_text_quote_plainly(struct buffer *out, struct span text)
{
    quote(out, text, 4);
}

void json_text_quote_ascii(struct buffer *out, struct span text)
{
    buffer_add_char(out, '"');
    for (size_t at = 0, length; at < text.size; at += length) {
        length = utf8_sequence(text.data + at, text.size - at);
        length += length == 0;
        uint32_t point = utf8_code_point(text.data + at, length);
        if (point == '"' || point == '\\')
            buffer_printf(out, "\\%c", (char)point);
        else if (point >= ' ' && point < 0x7f)
            buffer_add_char(out, (char)point);
        else if (point < 0x10000)
            buffer_printf(out, "\\u%04x", point);
        else
            buffer_printf(out, "\\u%04x\\u%04x", 0xd800 + ((point - 0x10000) >> 10),
                          0xdc00 + (point & 0x3ff));
    }
    buffer_add_char(out, '"');
}

static void add_float(struct buffer *out, double number, const char *digits)
{
    if (!isfinite(number)) {
        buffer_add_text(out, isnan(number) ? "NaN" : number > 0 ? "Infinity" : "-Infinity");
        return;
    }
    buffer_add_text(out, digits);
    if (!strpbrk(digits, ".e"))
        buffer_add_text(out, ".0");
}

void json_text_add_f64(struct buffer *out, double number)
{
    char digits[NUMBER_TEXT_MAX + 1];
    *number_print_f64(digits, number) = '\0';
    add_float(out, number, digits);
}

void json_text_add_f32(struct buffer *out, float number)
{
    char digits[NUMBER_TEXT_MAX + 1];
    *number_print_f32(digits, number) = '\0';
    add_float(out, number, digits);
}
