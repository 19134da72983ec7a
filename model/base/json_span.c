#include "model/base/json_span.h"

#include "model/base/json_text.h"
#include "model/base/lines.h"
#include "model/base/number.h"

#include <json.h>

struct span json_span_inside(struct span value)
{
    if (value.size < 2 || (!json_span_is(value, '[') && !json_span_is(value, '{')))
        return span_of("");
    return (struct span){value.data + 1, value.size - 2};
}

/* Up to the next comma or colon that is in no string and no bracket. */
static struct span take_value(struct span *rest)
{
    size_t at = 0;
    size_t depth = 0;
    for (struct json_scan scan = {0}; at < rest->size; at++) {
        char c = rest->data[at];
        if (json_scan_byte(&scan, c))
            continue;
        if (c == '[' || c == '{')
            depth++;
        else if (c == ']' || c == '}')
            depth--;
        else if (depth == 0 && (c == ',' || c == ':'))
            break;
    }
    struct span value = text_trim((struct span){rest->data, at});
    *rest = span_after(*rest, at + (at < rest->size));
    return value;
}

bool json_span_next(struct span *rest, struct span *key, struct span *value)
{
    if (key)
        *key = take_value(rest);
    *value = take_value(rest);
    return value->size > 0;
}

struct span json_span_string(struct span value, struct buffer *storage)
{
    if (value.size < 2 || !json_span_is(value, '"'))
        return value;
    if (!text_has(value, '\\'))
        return (struct span){value.data + 1, value.size - 2};
    struct json_tokener *tokener = json_tokener_new();
    struct json_object *string =
        tokener ? json_tokener_parse_ex(tokener, value.data, (int)value.size) : NULL;
    storage->size = 0;
    if (string)
        buffer_add(storage, json_object_get_string(string),
                   (size_t)json_object_get_string_len(string));
    else
        storage->failed = true;
    json_object_put(string);
    if (tokener)
        json_tokener_free(tokener);
    return storage->failed ? span_of("") : buffer_span(storage);
}

bool json_span_string_is(struct span value, struct span text)
{
    struct buffer storage = {0};
    bool same = json_span_is(value, '"') && span_equal(json_span_string(value, &storage), text);
    buffer_free(&storage);
    return same;
}

struct span json_span_get(struct span object, const char *key)
{
    struct span found = span_of("");
    struct span rest = json_span_is(object, '{') ? json_span_inside(object) : found;
    for (struct span name, value; json_span_next(&rest, &name, &value);)
        if (json_span_string_is(name, span_of(key)))
            found = value; /* the last of several, as in Python and JavaScript */
    return found;
}

size_t json_span_count(struct span list)
{
    size_t count = 0;
    for (struct span rest = json_span_inside(list), item; json_span_next(&rest, NULL, &item);)
        count++;
    return json_span_is(list, '[') ? count : 0;
}

bool json_span_real(struct span value, double *number)
{
    const char *end = value.data + value.size;
    return value.size > 0 && number_parse_f64(value.data, end, number) == end;
}

bool json_span_integer(struct span value, int64_t *number)
{
    const char *end = value.data + value.size;
    return value.size > 0 && number_parse_i64(value.data, end, number) == end;
}
