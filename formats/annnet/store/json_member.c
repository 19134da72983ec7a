#include "formats/annnet/store/json_member.h"

#include "model/base/lines.h"

#include <errno.h>

bool an_json_load(const struct bundle *bundle, const char *path, struct buffer *storage,
                  struct span *object, struct error *err)
{
    const struct an_member *member = an_bundle_require(bundle, path, err);
    if (!member || !an_member_read(member, storage, object, err))
        return false;
    *object = text_trim(*object);
    struct buffer compact = {0};
    bool valid = json_text_compact(&compact, *object, err);
    buffer_free(&compact);
    if (!valid && err->code == ENOMEM)
        return false;
    if (!valid)
        return an_damaged(bundle, path, err, "this is not a JSON object: %s", err->message);
    return json_span_is(*object, '{') ||
           an_damaged(bundle, path, err, "this is not a JSON object; restore it from a copy");
}

bool an_json_edit(const struct bundle *bundle, const char *path, struct buffer *document,
                  struct error *err)
{
    struct buffer storage = {0};
    struct span object = span_of("{}");
    bool ok = !an_bundle_find(bundle, path) || an_json_load(bundle, path, &storage, &object, err);
    if (ok)
        buffer_add(document, object.data, object.size);
    buffer_free(&storage);
    return ok && buffer_ok(document, err);
}

void an_json_splice(struct buffer *document, struct span old, struct span value)
{
    size_t start = (size_t)(old.data - document->data);
    struct buffer next = {.failed = document->failed};
    buffer_add(&next, document->data, start);
    buffer_add(&next, value.data, value.size);
    buffer_add(&next, old.data + old.size, document->size - start - old.size);
    buffer_free(document);
    *document = next;
}

void an_json_update(struct buffer *document, const char *key, struct span value)
{
    struct span old = json_span_get(buffer_span(document), key);
    if (old.size > 0)
        an_json_splice(document, old, value);
}

void an_json_set(struct buffer *document, const char *key, struct span value)
{
    if (document->failed || json_span_get(buffer_span(document), key).size > 0) {
        an_json_update(document, key, value);
        return;
    }
    bool empty = text_blank(json_span_inside(buffer_span(document)));
    document->size--;
    buffer_add_text(document, empty ? "" : ", ");
    json_text_quote_ascii(document, span_of(key));
    buffer_add_text(document, ": ");
    buffer_add(document, value.data, value.size);
    buffer_add_char(document, '}');
}

void an_json_remove(struct buffer *document, const char *key)
{
    struct span rest = json_span_inside(buffer_span(document));
    const char *end_of_last = NULL;
    for (struct span name, value; json_span_next(&rest, &name, &value);) {
        const char *end = value.data + value.size;
        if (json_span_string_is(name, span_of(key))) {
            /* With the comma before it, or the one after the first. */
            const char *from = end_of_last ? end_of_last : name.data;
            const char *to = end_of_last ? end : rest.data;
            an_json_splice(document, (struct span){from, (size_t)(to - from)}, span_of(""));
            return;
        }
        end_of_last = end;
    }
}
