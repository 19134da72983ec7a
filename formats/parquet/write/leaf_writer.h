/* Collects a leaf's entries into the compressed pages of one chunk. */
#ifndef FORMATS_PARQUET_WRITE_LEAF_WRITER_H
#define FORMATS_PARQUET_WRITE_LEAF_WRITER_H

#include "formats/parquet/common/codec.h"
#include "formats/parquet/write/gather_statistics.h"

#define PQ_PAGE_BYTES ((size_t)512 << 10)
#define PQ_PAGE_ENTRIES ((size_t)64 << 10)

/* Starts as {leaf}. A failed allocation is sticky until the page ends. */
struct pq_leaf_writer {
    const struct pq_node *leaf;
    struct buffer repetitions, definitions, values; /* of the page under way */
    /* Borrowed. If set, pages hold indexes into it; a pass without a compressor must fill it. */
    struct dictionary *labels;
    uint64_t value_bytes; /* of all values so far */
    struct buffer pages;
    uint64_t entries, plain_size, data_start; /* of `pages` */
    uint32_t codec;
    struct pq_gathered gathered;
};

static inline void pq_add_plain(struct buffer *out, const struct pq_node *leaf, struct span stored)
{
    if (leaf->width == 0)
        buffer_add(out, &(uint32_t){(uint32_t)stored.size}, sizeof(uint32_t));
    buffer_add(out, stored.data, stored.size);
}

static inline void pq_leaf_add_null(struct pq_leaf_writer *writer, unsigned repetition,
                                    unsigned definition)
{
    if (writer->leaf->depth > 0)
        buffer_add_char(&writer->repetitions, (char)repetition);
    buffer_add_char(&writer->definitions, (char)definition);
}

static inline void pq_leaf_add(struct pq_leaf_writer *writer, unsigned repetition,
                               struct span stored)
{
    pq_leaf_add_null(writer, repetition, writer->leaf->definition);
    pq_add_plain(&writer->values, writer->leaf, stored);
}

static inline bool pq_leaf_page_is_full(const struct pq_leaf_writer *writer)
{
    return writer->values.size >= PQ_PAGE_BYTES || writer->definitions.size >= PQ_PAGE_ENTRIES;
}

/* Only between rows. Without a `compressor` the entries are thrown away. */
MUST_CHECK bool pq_leaf_end_page(struct pq_leaf_writer *writer, struct pq_compressor *compressor,
                                 struct error *err);
struct pq_chunk pq_leaf_chunk(const struct pq_leaf_writer *writer); /* at offset 0 */

/* A writer for each leaf of a field. */
struct pq_leaf_writer *pq_leaf_writers_new(const struct pq_node *field, struct error *err);
void pq_leaf_writers_free(struct pq_leaf_writer *writers, size_t count);

#endif
