#include "formats/nexus/census.h"

#include "model/base/shared.h"

static bool code_of(struct census *census, struct span key, enum kind kind, int32_t *code,
                    struct error *err)
{
    if (dictionary_code(census->keys, key, code))
        return true;
    *code = (int32_t)census->kinds.size;
    buffer_add_char(&census->kinds, (char)kind);
    return buffer_ok(&census->kinds, err) &&
           (census->keys || (census->keys = dictionary_new(err))) &&
           dictionary_add(census->keys, *code, key, err);
}

bool census_note(struct census *census, size_t position, struct span key, enum kind kind,
                 struct error *err)
{
    struct recent_key *recent = &census->recent[position % CENSUS_RECENT];
    int32_t code = recent->code;
    if (!span_equal(key, (struct span){recent->key, (size_t)recent->size - 1})) {
        if (!code_of(census, key, kind, &code, err))
            return false;
        if (key.size > 0 && key.size <= sizeof recent->key) {
            memcpy(recent->key, key.data, key.size);
            recent->size = (uint8_t)(key.size + 1);
            recent->code = code;
        }
    }
    if (census->kinds.data[code] != (char)kind)
        census->kinds.data[code] = KIND_JSON;
    return true;
}

bool census_merge(struct census *into, const struct census *from, struct error *err)
{
    for (size_t i = 0; i < dictionary_count(from->keys); i++)
        if (!census_note(into, i, dictionary_at(from->keys, i).label,
                         (enum kind)from->kinds.data[i], err))
            return false;
    return true;
}

void census_free(struct census *census)
{
    release(census->keys);
    buffer_free(&census->kinds);
    *census = (struct census){0};
}
