/* JSON values as compact text. */
#ifndef MODEL_JSON_TEXT_H
#define MODEL_JSON_TEXT_H

#include "model/buffer.h"

/* Checks that `text` is one JSON value, and adds it as spelled, less its spacing. */
MUST_CHECK bool json_text_compact(struct buffer *out, struct span text, struct error *err);
/* Adds UTF-8 text as a JSON string, spelled as serde_json and JavaScript spell it. */
void json_text_quote(struct buffer *out, struct span text);

#endif
