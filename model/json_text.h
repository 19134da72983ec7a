/* JSON values as compact text. */
#ifndef MODEL_JSON_TEXT_H
#define MODEL_JSON_TEXT_H

#include "model/buffer.h"

/* Checks that `text` is one JSON value, and adds it as spelled, less its spacing. */
MUST_CHECK bool json_text_compact(struct buffer *out, struct span text, struct error *err);

#endif
