/*
 * Loads and edits a member that is a JSON object. An edit replaces spans of its text, so it keeps
 * every other digit, key and space. Python's bare NaN and Infinity are accepted.
 */
#ifndef FORMATS_ANNNET_STORE_JSON_MEMBER_H
#define FORMATS_ANNNET_STORE_JSON_MEMBER_H

#include "formats/annnet/store/bundle.h"
#include "model/base/json_span.h"
#include "model/base/json_text.h"

/* A member that holds one JSON object, checked. `object` points into the member or `storage`. */
MUST_CHECK bool an_json_load(const struct bundle *bundle, const char *path, struct buffer *storage,
                             struct span *object, struct error *err);

/* The same as a copy to change. A member that is absent is an empty object. */
MUST_CHECK bool an_json_edit(const struct bundle *bundle, const char *path, struct buffer *document,
                             struct error *err);

/* Replaces `old`, a part of the text in `document`. */
void an_json_splice(struct buffer *document, struct span old, struct span value);
/* Replaces the value of a key of the object in `document`, if it has that key. */
void an_json_update(struct buffer *document, const char *key, struct span value);
void an_json_set(struct buffer *document, const char *key, struct span value); /* or adds it */
void an_json_remove(struct buffer *document, const char *key);

#endif
