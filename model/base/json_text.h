/* JSON values as compact text. */
#ifndef MODEL_BASE_JSON_TEXT_H
#define MODEL_BASE_JSON_TEXT_H

#include "model/base/buffer.h"

/* Checks that `text` is one JSON value, and adds it as spelled, less its spacing. */
MUST_CHECK bool json_text_compact(struct buffer *out, struct span text, struct error *err);
/* Whether it has NaN or Infinity, which Python writes and JSON lacks. */
bool json_text_spells_nonfinite(struct span json);
/* Adds UTF-8 text as a JSON string, spelled as serde_json and JavaScript spell it. */
void json_text_quote(struct buffer *out, struct span text);

/* The same, but of the control bytes only newline and tab have letters: the rest are \u00XX. */
void json_text_quote_plainly(struct buffer *out, struct span text);
/* Never like an integer, so that readers keep the type. NaN and Infinity are as Python's. */
void json_text_add_f64(struct buffer *out, double number);
void json_text_add_f32(struct buffer *out, float number);

#endif
