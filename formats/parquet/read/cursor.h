/* Reads a leaf's entries (its values and nulls) in order, starting at any row. */
#ifndef FORMATS_PARQUET_READ_CURSOR_H
#define FORMATS_PARQUET_READ_CURSOR_H

#include "formats/parquet/read/page.h"

/* The decoded pages of a leaf that cursors, on any thread, are likely to need again. */
struct pq_page_cache;

/* `keep_all` is for random access. The table must outlive the cache. */
struct pq_page_cache *pq_page_cache_new(struct pq_table *table, size_t leaf, bool keep_all,
                                        struct error *err);
void pq_page_cache_clear(struct pq_page_cache *cache);
void pq_page_cache_free(struct pq_page_cache *cache);

/* Starts as {cache}. Release `page` when done. */
struct pq_cursor {
    struct pq_page_cache *cache;
    struct pq_page *page; /* NULL past the last entry */
    size_t index;
    uint64_t first_row;
    uint32_t entry;
};

MUST_CHECK bool pq_cursor_seek(struct pq_cursor *cursor, uint64_t row, struct error *err);
MUST_CHECK bool pq_cursor_turn_page(struct pq_cursor *cursor, struct error *err);

static inline bool pq_cursor_advance(struct pq_cursor *cursor, struct error *err)
{
    return ++cursor->entry < cursor->page->entries || pq_cursor_turn_page(cursor, err);
}

/* 0 at the start of a row, and at the end. */
static inline unsigned pq_cursor_repetition(const struct pq_cursor *cursor)
{
    const struct pq_page *page = cursor->page;
    return page && page->repetitions ? page->repetitions[cursor->entry] : 0;
}

static inline unsigned pq_cursor_definition(const struct pq_cursor *cursor)
{
    return cursor->page->definitions ? cursor->page->definitions[cursor->entry]
                                     : cursor->page->definition;
}

static inline struct span pq_cursor_value(const struct pq_cursor *cursor)
{
    return pq_page_value(cursor->page, cursor->entry);
}

#endif
