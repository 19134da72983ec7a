#include "model/values/id_texts.h"

#include "model/base/bounds.h"
#include "model/base/cache.h"
#include "model/values/id_print.h"

#include <stdlib.h>

/* Beside the index of the same column, which id_reader.c keeps under a low number. */
#define CACHE_INDEX ((uint64_t)1 << 48)

static void destroy_texts(void *object)
{
    struct id_texts *texts = object;
    free(texts->starts);
    buffer_free(&texts->text);
    free(texts);
}

static bool print_all(struct id_texts *texts, const struct column *ids, unsigned place,
                      size_t limit)
{
    struct error ignored;
    struct id_printer printer = {.reader.ids = ids, .place = place, .err = &ignored};
    bool ok = true;
    for (uint64_t slot = 0; ok && slot < ids->slots; slot++) {
        id_print_member(&texts->text, &printer, slot, '\t');
        texts->starts[slot + 1] = (uint32_t)texts->text.size;
        ok = !texts->text.failed && texts->text.size <= limit;
    }
    return id_printer_finish(&printer) && ok;
}

struct id_texts *id_texts_of(const struct column *ids, unsigned place)
{
    struct id_texts *texts = cache_find(ids->serial, CACHE_INDEX | place);
    size_t limit = cache_limit() / 2 < UINT32_MAX ? cache_limit() / 2 : UINT32_MAX;
    size_t index_bytes = (size_t)(ids->slots + 1) * sizeof *texts->starts;
    if (texts || index_bytes > limit || !(texts = calloc(1, sizeof *texts)))
        return texts;
    shared_init(&texts->shared, destroy_texts);
    texts->slots = ids->slots;
    texts->starts = bounded_calloc(ids->slots + 1, sizeof *texts->starts);
    if (!texts->starts || !print_all(texts, ids, place, limit - index_bytes)) {
        release(texts);
        return NULL;
    }
    cache_put(ids->serial, CACHE_INDEX | place, texts, index_bytes + texts->text.size);
    return texts;
}
