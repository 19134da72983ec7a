#include "model/edit/lookalikes.h"

#include "model/values/name.h"

#include <ctype.h>

static struct span folded(struct buffer *storage, const char *name)
{
    for (storage->size = 0; *name; name++)
        buffer_add_char(storage, (char)tolower((unsigned char)*name));
    return buffer_span(storage);
}

bool lookalikes_notice(const struct graph *before, const struct graph *after, enum scope scope,
                       const struct notices *notices, struct error *err)
{
    const struct elements *old = &before->scopes[scope];
    const struct elements *now = &after->scopes[scope];
    if (!notices || now->attribute_count <= old->attribute_count)
        return true;
    struct dictionary *kept = dictionary_new(err); /* each code is an index in `old` */
    struct buffer storage = {0};
    bool ok = kept;
    for (size_t i = 0; ok && i < old->attribute_count; i++) {
        const char *name = old->attributes[i].name;
        ok = !elements_attribute(now, name) ||
             dictionary_add(kept, (int32_t)i, folded(&storage, name), err);
    }
    for (size_t i = 0; ok && i < now->attribute_count; i++) {
        const char *name = now->attributes[i].name;
        int32_t index;
        if (!elements_attribute(old, name) && dictionary_code(kept, folded(&storage, name), &index))
            notice(notices,
                   "%s/attrs/%s is a new attribute beside %s, as case counts in names; if you "
                   "meant that one, mv the new one onto it",
                   scope_name(scope), name_spell(name).text,
                   name_spell(old->attributes[index].name).text);
    }
    ok = ok && buffer_ok(&storage, err);
    buffer_free(&storage);
    release(kept);
    return ok;
}
