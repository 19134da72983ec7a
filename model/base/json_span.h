/*
 * Reading JSON as spans of its own text, so that an edit can keep every other digit, key and space.
 * These take text that json_text_compact accepts, with no space around it. An absent value is an
 * empty span.
 */
#ifndef MODEL_BASE_JSON_SPAN_H
#define MODEL_BASE_JSON_SPAN_H

#include "model/base/buffer.h"

static inline bool json_span_is(struct span value, char opening)
{
    return value.size > 0 && value.data[0] == opening;
}

/* Whether it is spelled exactly so, as `true` or `null` always is. */
static inline bool json_span_spells(struct span value, const char *text)
{
    return span_equal(value, span_of(text));
}

/* What is between the brackets of an array or object; nothing for other values. */
struct span json_span_inside(struct span value);
/* Takes the next item of an array, or with `key` of an object, from what is inside it. */
bool json_span_next(struct span *rest, struct span *key, struct span *value);
struct span json_span_get(struct span object, const char *key);
size_t json_span_count(struct span list); /* 0 if it is no array */
bool json_span_integer(struct span value, int64_t *number);
bool json_span_real(struct span value, double *number);
/* The text of a string, in `value` itself or in `storage`, which this empties first. */
struct span json_span_string(struct span value, struct buffer *storage);
bool json_span_string_is(struct span value, struct span text);

#endif
