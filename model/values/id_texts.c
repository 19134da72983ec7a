#include "model/values/id_texts.h"

#include "model/base/cache.h"
#include "model/values/id_print.h"

#include <stdlib.h>
#include <sys/mman.h>

#define HUGE_PAGE ((size_t)2 << 20)

/* Beside the index of the same column, which id_reader.c keeps under a low number. */
#define CACHE_INDEX ((uint64_t)1 << 48)

static void destroy_texts(void *object)
{
    struct id_texts *texts = object;
    free(texts->starts);
    free(texts);
}

static bool print_all(const struct column *ids, unsigned place, size_t limit, struct buffer *starts,
                      struct buffer *text)
{
    struct error ignored;
    struct id_printer printer = {.reader.ids = ids, .place = place, .err = &ignored};
    bool ok = true;
    buffer_add(starts, &(uint32_t){0}, sizeof(uint32_t));
    for (uint64_t slot = 0; ok && slot < ids->slots; slot++) {
        id_print_member(text, &printer, slot, '\t');
        buffer_add(starts, &(uint32_t){(uint32_t)text->size}, sizeof(uint32_t));
        ok = !text->failed && !starts->failed && text->size + starts->size <= limit;
    }
    buffer_add(text, (char[ID_TEXT_STRIDE]){0}, ID_TEXT_STRIDE);
    return id_printer_finish(&printer) && ok && !text->failed;
}

/* With small pages, nearly every access would also have to look its page up. */
static void *allocate_in_huge_pages(size_t size)
{
    void *memory = NULL;
    if (size < HUGE_PAGE)
        return malloc(size);
    if (posix_memalign(&memory, HUGE_PAGE, size) != 0)
        return NULL;
    (void)madvise(memory, size, MADV_HUGEPAGE);
    return memory;
}

struct id_texts *id_texts_of(const struct column *ids, unsigned place)
{
    struct id_texts *texts = cache_find(ids->serial, CACHE_INDEX | place);
    if (texts || ids->slots == 0 || !(texts = calloc(1, sizeof *texts)))
        return texts;
    shared_init(&texts->shared, destroy_texts);
    struct buffer starts = {0};
    struct buffer text = {0};
    size_t limit = cache_limit() / 2 < UINT32_MAX ? cache_limit() / 2 : UINT32_MAX;
    if (print_all(ids, place, limit, &starts, &text))
        texts->starts = allocate_in_huge_pages(starts.size + text.size);
    if (texts->starts) {
        texts->slots = ids->slots;
        memcpy(texts->starts, starts.data, starts.size);
        texts->text = memcpy(texts->starts + ids->slots + 1, text.data, text.size);
        cache_put(ids->serial, CACHE_INDEX | place, texts, starts.size + text.size);
    } else {
        release(texts);
        texts = NULL;
    }
    buffer_free(&starts);
    buffer_free(&text);
    return texts;
}
