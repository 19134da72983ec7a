#include "formats/parquet/read/cursor.h"

#include "formats/parquet/common/read_errors.h"
#include "model/base/search.h"

#include <stdlib.h>

#define USUAL_SLOTS 4

struct slot {
    pthread_mutex_t lock; /* held while decoding, so that two threads never decode one page */
    size_t index;
    struct pq_page *page;
};

struct pq_page_cache {
    struct pq_table *table;
    const struct pq_node *leaf;
    const struct pq_page_info *places;
    size_t place_count;
    bool keep_all;
    size_t slot_count;
    struct slot slots[]; /* unless all are kept, the last is for a dictionary */
};

struct pq_page_cache *pq_page_cache_new(struct pq_table *table, size_t leaf, bool keep_all,
                                        struct error *err)
{
    if (!pq_pages_list(table, leaf, err))
        return NULL;
    struct buffer pages = table->leaves[leaf].pages;
    size_t places = PQ_COUNT(pages, struct pq_page_info);
    size_t slots = keep_all ? places : USUAL_SLOTS + 1;
    struct pq_page_cache *cache = malloc(sizeof *cache + slots * sizeof(struct slot));
    if (!cache) {
        error_memory(err);
        return NULL;
    }
    *cache = (struct pq_page_cache){
        table, table->leaves[leaf].node, PQ_ITEMS(pages, struct pq_page_info), places, keep_all,
        slots};
    for (size_t i = 0; i < slots; i++)
        cache->slots[i] = (struct slot){.lock = PTHREAD_MUTEX_INITIALIZER};
    return cache;
}

void pq_page_cache_clear(struct pq_page_cache *cache)
{
    for (struct slot *slot = cache->slots; slot < cache->slots + cache->slot_count; slot++) {
        pthread_mutex_lock(&slot->lock);
        release(slot->page);
        slot->page = NULL;
        pthread_mutex_unlock(&slot->lock);
    }
}

void pq_page_cache_free(struct pq_page_cache *cache)
{
    for (size_t i = 0; cache && i < cache->slot_count; i++) {
        release(cache->slots[i].page);
        pthread_mutex_destroy(&cache->slots[i].lock);
    }
    free(cache);
}

static struct pq_page *take_page(struct pq_page_cache *cache, size_t index, struct error *err)
{
    const struct pq_page_info *place = &cache->places[index];
    size_t usual = place->type == PQ_DICTIONARY_PAGE ? USUAL_SLOTS : index % USUAL_SLOTS;
    struct slot *slot = &cache->slots[cache->keep_all ? index : usual];
    pthread_mutex_lock(&slot->lock);
    if (!slot->page || slot->index != index) {
        release(slot->page);
        bool alone = place->dictionary == PQ_NO_PAGE;
        struct pq_page *dictionary = alone ? NULL : take_page(cache, place->dictionary, err);
        slot->index = index;
        slot->page = alone || dictionary
                         ? pq_page_load(cache->table, cache->leaf, place, dictionary, err)
                         : NULL;
        release(dictionary);
    }
    struct pq_page *page = retain(slot->page);
    pthread_mutex_unlock(&slot->lock);
    return page;
}

static bool move_to(struct pq_cursor *cursor, size_t index, struct error *err)
{
    release(cursor->page);
    cursor->page = NULL;
    cursor->index = index;
    cursor->entry = 0;
    if (index == cursor->cache->place_count)
        return true;
    cursor->first_row = cursor->cache->places[index].first_row;
    cursor->page = take_page(cursor->cache, index, err);
    return cursor->page;
}

bool pq_cursor_turn_page(struct pq_cursor *cursor, struct error *err)
{
    const struct pq_page_cache *cache = cursor->cache;
    size_t index = cursor->index + 1;
    while (index < cache->place_count && cache->places[index].type == PQ_DICTIONARY_PAGE)
        index++;
    return move_to(cursor, index, err);
}

/* The page in which `row` starts: the last whose first row is not after it. */
static size_t page_of_row(const struct pq_page_cache *cache, uint64_t row)
{
    size_t next = 1;
    SEARCH_PAST(next, cache->place_count, i, cache->places[i].first_row <= row);
    return next - 1;
}

static bool holds_row(const struct pq_cursor *cursor, uint64_t row)
{
    return cursor->page && row >= cursor->first_row && row - cursor->first_row < cursor->page->rows;
}

bool pq_cursor_seek(struct pq_cursor *cursor, uint64_t row, struct error *err)
{
    if (!holds_row(cursor, row) && !move_to(cursor, page_of_row(cursor->cache, row), err))
        return false;
    if (!holds_row(cursor, row))
        return pq_damaged(err, "a row is in no page");
    uint32_t within = (uint32_t)(row - cursor->first_row);
    cursor->entry = cursor->page->row_starts ? cursor->page->row_starts[within] : within;
    return true;
}
