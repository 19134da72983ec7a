/* Base64 with padding, as in RFC 4648. */
#ifndef MODEL_BASE_BASE64_H
#define MODEL_BASE_BASE64_H

#include "model/base/buffer.h"

void base64_add(struct buffer *out, struct span bytes);
/* Adds the bytes. False unless `text` is just what base64_add makes of them. */
bool base64_parse(struct buffer *out, struct span text);

#endif
