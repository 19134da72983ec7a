#include "model/values/id_texts.h"

#include "model/base/cache.h"
#include "model/base/parallel.h"
#include "model/values/id_print.h"

#include <stdlib.h>
#include <sys/mman.h>

#define HUGE_PAGE ((size_t)2 << 20)
/* Beside the index of the same column, which id_reader.c keeps under a low number. */
#define CACHE_INDEX ((uint64_t)1 << 48)

struct printing {
    const struct column *ids;
    unsigned place;
    const struct id_texts *texts;
};

static bool print_block(void *context, size_t index, struct error *err)
{
    const struct printing *job = context;
    struct id_printer printer = {.reader.ids = job->ids, .place = job->place, .err = err};
    struct buffer text = {0};
    uint64_t first = (uint64_t)index * BLOCK_ROWS;
    for (uint64_t slot = first; slot < first + rows_in_block(job->ids->slots, index); slot++) {
        struct id_text *entry = &job->texts->entries[slot];
        *entry = (struct id_text){0};
        text.size = 0;
        id_print_member(&text, &printer, slot, '\t');
        if (!text.failed && text.size <= sizeof entry->text) {
            memcpy(entry->text, text.data, text.size);
            entry->size = (uint8_t)text.size;
        }
        job->texts->sizes[slot] = entry->size;
    }
    buffer_free(&text);
    return id_printer_finish(&printer);
}

/* With small pages, nearly every access would also have to look its page up. */
static void *allocate_in_huge_pages(size_t size)
{
    void *memory = NULL;
    if (posix_memalign(&memory, size < HUGE_PAGE ? sizeof(struct id_text) : HUGE_PAGE, size) != 0)
        return NULL;
    if (size >= HUGE_PAGE)
        (void)madvise(memory, size, MADV_HUGEPAGE);
    return memory;
}

static void destroy_texts(void *object)
{
    struct id_texts *texts = object;
    free(texts->entries);
    free(texts->sizes);
    free(texts);
}

struct id_texts *id_texts_of(const struct column *ids, unsigned place)
{
    struct id_texts *texts = cache_find(ids->serial, CACHE_INDEX | place);
    size_t bytes = (size_t)ids->slots * sizeof *texts->entries;
    if (texts || bytes == 0 || bytes > cache_limit() / 2 || !(texts = calloc(1, sizeof *texts)))
        return texts;
    shared_init(&texts->shared, destroy_texts);
    texts->slots = ids->slots;
    texts->entries = allocate_in_huge_pages(bytes);
    texts->sizes = malloc((size_t)ids->slots);
    struct error ignored;
    if (!texts->entries || !texts->sizes ||
        !parallel_for(blocks_for(ids->slots), print_block, &(struct printing){ids, place, texts},
                      &ignored)) {
        release(texts);
        return NULL;
    }
    cache_put(ids->serial, CACHE_INDEX | place, texts, bytes + (size_t)ids->slots);
    return texts;
}
