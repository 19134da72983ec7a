/* Checking and printing JSON text. json_span.h finds the parts of text that has been checked. */
#ifndef MODEL_BASE_JSON_TEXT_H
#define MODEL_BASE_JSON_TEXT_H

#include "model/base/buffer.h"

/* Tells strings from the rest of JSON text that is read a byte at a time. Starts as {0}. */
struct json_scan {
    bool in_string;
    bool escapes; /* the last byte was a backslash that escapes the next */
};

/* Takes the next byte, and returns whether it is part of a string or one of its quotes. */
static inline bool json_scan_byte(struct json_scan *scan, char c)
{
    if (scan->escapes) {
        scan->escapes = false;
    } else if (c == '"') {
        scan->in_string = !scan->in_string;
        return true;
    } else if (c == '\\') {
        scan->escapes = true;
    }
    return scan->in_string;
}

/* json-c's tree of a whole text of under INT_MAX bytes. The tokener says whether it failed. */
struct json_tokener;
struct json_object *json_text_parse(struct json_tokener *tokener, struct span text);

/* Checks that `text` is one JSON value, and adds it as spelled, less its spacing. */
MUST_CHECK bool json_text_compact(struct buffer *out, struct span text, struct error *err);
/* The same for text that is known to be JSON. */
void json_text_squeeze(struct buffer *out, struct span json);
/* Whether it has NaN or Infinity, which Python writes and JSON lacks. */
bool json_text_spells_nonfinite(struct span json);
/* Adds UTF-8 text as a JSON string, spelled as serde_json and JavaScript spell it. */
void json_text_quote(struct buffer *out, struct span text);

/* The same, but of the control bytes only newline and tab have letters: the rest are \u00XX. */
void json_text_quote_plainly(struct buffer *out, struct span text);
/* The same in ASCII alone, with \uXXXX for all else, as Python does. */
void json_text_quote_ascii(struct buffer *out, struct span text);
/* Never like an integer, so that readers keep the type. NaN and Infinity are as Python's. */
void json_text_add_f64(struct buffer *out, double number);
void json_text_add_f32(struct buffer *out, float number);

#endif
