/* One page of a leaf: where it is, and its entries decoded. An entry is a value or a null. */
#ifndef FORMATS_PARQUET_READ_PAGE_H
#define FORMATS_PARQUET_READ_PAGE_H

#include "formats/parquet/read/table.h"

#define PQ_PAGE_ENTRIES_MAX (1u << 24)
#define PQ_NO_PAGE SIZE_MAX

enum pq_page_type {
    PQ_DATA_PAGE,
    PQ_INDEX_PAGE,
    PQ_DICTIONARY_PAGE,
    PQ_DATA_PAGE_V2
};
enum pq_encoding {
    PQ_PLAIN = 0,
    PQ_PLAIN_DICTIONARY = 2,
    PQ_RLE = 3,
    PQ_DELTA_BINARY_PACKED = 5,
    PQ_DELTA_LENGTH_BYTE_ARRAY = 6,
    PQ_DELTA_BYTE_ARRAY = 7,
    PQ_RLE_DICTIONARY = 8,
    PQ_BYTE_STREAM_SPLIT = 9
};

/* Ids of the fields of PageHeader and DataPageHeader. */
enum {
    PAGE_TYPE = 1,
    PAGE_PLAIN_SIZE,
    PAGE_SIZE,
    PAGE_CRC,
    PAGE_DATA,
    PAGE_DICTIONARY = 7,
    PAGE_DATA_V2
};
enum {
    DATA_ENTRIES = 1,
    DATA_ENCODING,
    DATA_DEFINITION_ENCODING,
    DATA_REPETITION_ENCODING
};

struct pq_page_info {
    uint64_t offset; /* past the header */
    uint32_t type, codec, size, plain_size, entries;
    uint32_t encoding, definition_encoding, repetition_encoding;
    uint32_t definition_size, repetition_size; /* of a version 2 page's uncompressed start */
    struct pq_number crc;
    uint64_t first_row; /* how many rows start before this page */
    uint64_t allowance; /* for the values that its encoding makes */
    size_t dictionary;  /* the page that holds it, or PQ_NO_PAGE */
};

struct pq_slice {
    uint32_t offset, size;
};

/* Shared and immutable. */
struct pq_page {
    struct shared shared;
    uint32_t entries, rows;
    uint32_t *definitions, *repetitions; /* NULL where all entries have the same */
    uint32_t definition;                 /* that one */
    uint32_t *row_starts;                /* NULL: each entry is a row */
    struct pq_slice *values;             /* in `base`, one for each entry; a bool takes a byte */
    uint32_t width; /* if `values` is NULL: of each, as they lie side by side */
    const char *base;
    char *plain, *decoded; /* the second where the values are not in the first as they stand */
    const struct pq_page *dictionary;
};

static inline struct span pq_page_value(const struct pq_page *page, uint32_t entry)
{
    if (!page->values)
        return (struct span){page->base + (size_t)entry * page->width, page->width};
    return (struct span){page->base + page->values[entry].offset, page->values[entry].size};
}

/* `dictionary` may be NULL. */
struct pq_page *pq_page_load(const struct pq_table *table, const struct pq_node *leaf,
                             const struct pq_page_info *place, const struct pq_page *dictionary,
                             struct error *err);
MUST_CHECK bool pq_page_count_rows(const struct pq_table *table, const struct pq_node *leaf,
                                   const struct pq_page_info *place, uint32_t *rows,
                                   struct error *err);
/* Fills the leaf's `pages`, once. */
MUST_CHECK bool pq_pages_list(struct pq_table *table, size_t leaf, struct error *err);

#endif
