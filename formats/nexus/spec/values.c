#include "formats/nexus/spec/values.h"

#include "formats/nexus/object.h"
#include "model/base/base64.h"
#include "model/base/json_text.h"
#include "model/base/number.h"

#include <errno.h>
#include <math.h>

/* A value that JSON has no form for, such as a blob, is shown as an object with one string. */
#define BLOB_START "{\"_bytes\":\""
#define FLOAT_START "{\"_float\":\""
#define WRAPPER_END "\"}"

enum kind value_kind(enum value_type type)
{
    static const enum kind kinds[VALUE_TYPES] = {KIND_JSON, KIND_BOOL,   KIND_I64,
                                                 KIND_F64,  KIND_STRING, KIND_JSON};
    return kinds[type];
}

bool value_add_json(struct buffer *out, struct records *records, struct property property,
                    struct error *err)
{
    struct span text = {0};
    double real;
    memcpy(&real, &property.value, sizeof real);
    if (property_has_string(property) && !records_string(records, property.value, &text, err))
        return false;
    if (property.type == VALUE_NULL) {
        buffer_add_text(out, "null");
    } else if (property.type == VALUE_STRING) {
        json_text_quote(out, text);
    } else if (property.type == VALUE_BLOB) {
        buffer_add_text(out, BLOB_START);
        base64_add(out, text);
        buffer_add_text(out, WRAPPER_END);
    } else if (property.type == VALUE_F64 && !isfinite(real)) {
        char name[NUMBER_TEXT_MAX + 1];
        *number_print_f64(name, real) = '\0';
        buffer_printf(out, FLOAT_START "%s" WRAPPER_END, name);
    } else {
        enum kind kind = value_kind(property.type);
        return object_add_value(out, kind, (struct cell){&property.value, kind_width(kind), false},
                                err);
    }
    return true;
}

static bool unwrap(struct span text, const char *start, struct span *inner)
{
    size_t end = strlen(WRAPPER_END);
    if (text.size < strlen(start) + end || !span_starts_with(text, start))
        return false;
    *inner = (struct span){text.data + strlen(start), text.size - strlen(start) - end};
    return span_starts_with(span_after(text, text.size - end), WRAPPER_END);
}

static bool parse_float(struct span text, struct value *value)
{
    double real = 0;
    const char *end = number_parse_f64(text.data, text.data + text.size, &real);
    value->type = VALUE_F64;
    memcpy(&value->bits, &real, sizeof real);
    return end == text.data + text.size;
}

static bool parse_json(struct span text, struct buffer *storage, struct value *value)
{
    enum kind kind;
    struct span inner;
    if (!object_value_kind(text, &kind))
        return false;
    if (kind == KIND_BOOL) {
        *value = (struct value){.type = VALUE_BOOL, .bits = text.data[0] == 't'};
    } else if (kind == KIND_I64) {
        value->type = VALUE_I64;
        return number_parse_i64(text.data, text.data + text.size, (int64_t *)&value->bits);
    } else if (kind == KIND_F64) {
        return parse_float(text, value);
    } else if (kind == KIND_STRING) {
        object_unescape(storage, (struct span){text.data + 1, text.size - 2});
        *value = (struct value){.type = VALUE_STRING, .text = buffer_span(storage)};
    } else if (unwrap(text, FLOAT_START, &inner)) {
        return parse_float(inner, value);
    } else if (unwrap(text, BLOB_START, &inner) && base64_parse(storage, inner)) {
        *value = (struct value){.type = VALUE_BLOB, .text = buffer_span(storage)};
    } else {
        return span_equal(text, span_of("null"));
    }
    return true;
}

bool value_of_cell(enum kind kind, struct cell cell, struct buffer *storage, struct value *value,
                   struct error *err)
{
    struct span text = {cell.data, cell.size};
    *value = (struct value){.type = VALUE_NULL};
    storage->size = 0;
    if (kind == KIND_BOOL) {
        *value = (struct value){.type = VALUE_BOOL, .bits = text.data[0] != 0};
    } else if (kind == KIND_I64 || kind == KIND_F64) {
        value->type = kind == KIND_I64 ? VALUE_I64 : VALUE_F64;
        memcpy(&value->bits, cell.data, sizeof value->bits);
    } else if (kind == KIND_STRING) {
        *value = (struct value){.type = VALUE_STRING, .text = text};
    } else if (kind != KIND_JSON || !parse_json(text, storage, value)) {
        return error_set(err, EINVAL,
                         "nexus-spec cannot store %s; use null, a bool, an i64, an f64, a string "
                         "or {\"_bytes\":\"BASE64\"}, or else the format nexus",
                         QUOTE(text.data, text.size));
    }
    return buffer_ok(storage, err);
}
