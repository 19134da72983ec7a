/* Walks the headers of a leaf's pages, so that any row can be found without decoding the rest. */
#include "formats/parquet/common/codec.h"
#include "formats/parquet/common/read_errors.h"
#include "formats/parquet/read/page.h"

#define USUAL_HEADER_MAX 512

enum {
    V2_ENCODING = 4,
    V2_DEFINITION_SIZE,
    V2_REPETITION_SIZE,
    V2_COMPRESSED
};

struct listing {
    const struct pq_table *table;
    struct pq_leaf *leaf;
    struct buffer storage;
    uint64_t rows;
    uint64_t entries;   /* of the whole leaf, as the footer has it; never 0 */
    uint64_t allowance; /* what the pages still to come may unpack to */
};

static void read_details(struct thrift *in, int kind, struct pq_page_info *place)
{
    uint32_t *numbers[V2_COMPRESSED] = {[DATA_ENTRIES] = &place->entries};
    if (kind == PAGE_DATA_V2) {
        numbers[V2_ENCODING] = &place->encoding;
        numbers[V2_DEFINITION_SIZE] = &place->definition_size;
        numbers[V2_REPETITION_SIZE] = &place->repetition_size;
    } else {
        numbers[DATA_ENCODING] = &place->encoding;
    }
    if (kind == PAGE_DATA) {
        numbers[DATA_DEFINITION_ENCODING] = &place->definition_encoding;
        numbers[DATA_REPETITION_ENCODING] = &place->repetition_encoding;
    }
    for (struct thrift_field field = {0}; thrift_next(in, &field);) {
        if (field.id > 0 && field.id < V2_COMPRESSED && numbers[field.id])
            *numbers[field.id] = thrift_count(in, field);
        else if (kind == PAGE_DATA_V2 && field.id == V2_COMPRESSED && field.type == THRIFT_FALSE)
            place->codec = PQ_UNCOMPRESSED;
        else
            thrift_skip(in, field);
    }
}

static void parse_header(struct thrift *in, struct pq_page_info *place)
{
    for (struct thrift_field field = {0}; thrift_next(in, &field);) {
        bool details =
            field.id == PAGE_DATA || field.id == PAGE_DICTIONARY || field.id == PAGE_DATA_V2;
        if (field.id == PAGE_TYPE)
            place->type = thrift_count(in, field);
        else if (field.id == PAGE_PLAIN_SIZE)
            place->plain_size = thrift_count(in, field);
        else if (field.id == PAGE_SIZE)
            place->size = thrift_count(in, field);
        else if (field.id == PAGE_CRC)
            place->crc = (struct pq_number){true, (int32_t)thrift_integer(in, field)};
        else if (details && thrift_enter(in, field))
            read_details(in, field.id, place);
        else
            thrift_skip(in, field);
    }
}

/* A header does not state its length, and statistics can make it long. */
static bool read_header(struct listing *listing, const struct pq_chunk *chunk, uint64_t at,
                        struct pq_page_info *place, struct error *err)
{
    uint64_t left = chunk->offset + chunk->size - at;
    for (uint64_t size = USUAL_HEADER_MAX;; size *= 8) {
        size = size < left ? size : left;
        struct thrift in = {0};
        if (!pq_table_read(listing->table, at, size, &listing->storage, &in.rest, err))
            return false;
        *place = (struct pq_page_info){.codec = chunk->codec};
        parse_header(&in, place);
        size_t used = size - in.rest.size;
        place->offset = at + used;
        if (!in.failed && place->size <= left - used && place->type <= PQ_DATA_PAGE_V2)
            return true;
        if (!in.failed || size == left)
            return pq_damaged(err, "a page's header cannot be read");
    }
}

static bool spend(struct listing *listing, const struct pq_page_info *place, struct error *err)
{
    uint64_t cost = place->plain_size > place->entries ? place->plain_size : place->entries;
    if (cost > listing->allowance || place->entries > PQ_PAGE_ENTRIES_MAX)
        return pq_bomb(err);
    listing->allowance -= cost;
    return true;
}

static bool list_chunk(struct listing *listing, const struct pq_chunk *chunk, uint64_t rows,
                       struct error *err)
{
    struct buffer *pages = &listing->leaf->pages;
    uint64_t end_row = listing->rows + rows;
    uint64_t entries = 0;
    size_t dictionary = PQ_NO_PAGE;
    for (uint64_t at = chunk->offset; entries < chunk->entries;) {
        struct pq_page_info place;
        if (!read_header(listing, chunk, at, &place, err) || !spend(listing, &place, err))
            return false;
        at = place.offset + place.size;
        place.allowance = (uint64_t)place.size * PARQUET_RATIO +
                          PARQUET_ALLOWANCE * place.entries / listing->entries;
        place.first_row = listing->rows;
        place.dictionary = PQ_NO_PAGE;
        if (place.type == PQ_DICTIONARY_PAGE) {
            if (entries > 0)
                return pq_damaged(err, "a dictionary comes after its values");
            dictionary = PQ_COUNT(*pages, struct pq_page_info);
        } else if (place.type == PQ_INDEX_PAGE || place.entries == 0) {
            continue;
        } else {
            uint32_t started;
            if (!pq_page_count_rows(listing->table, listing->leaf->node, &place, &started, err))
                return false;
            if (place.encoding != PQ_PLAIN)
                place.dictionary = dictionary;
            listing->rows += started;
            entries += place.entries;
        }
        buffer_add(pages, &place, sizeof place);
    }
    if (entries != chunk->entries || listing->rows != end_row)
        return pq_damaged(err, "the pages do not add up to the rows");
    return buffer_ok(pages, err);
}

static bool list_leaf(const struct pq_table *table, size_t leaf, struct error *err)
{
    size_t groups = PQ_COUNT(table->group_rows, uint64_t);
    uint64_t stored = 0;
    uint64_t entries = 0;
    for (size_t group = 0; group < groups; group++) {
        stored += pq_chunk_at(table, group, leaf)->size;
        entries += pq_chunk_at(table, group, leaf)->entries;
    }
    struct listing listing = {table, &table->leaves[leaf], .entries = entries > 0 ? entries : 1,
                              .allowance = pq_allowance(stored)};
    bool ok = true;
    for (size_t group = 0; ok && group < groups; group++)
        ok = list_chunk(&listing, pq_chunk_at(table, group, leaf),
                        PQ_ITEMS(table->group_rows, uint64_t)[group], err);
    buffer_free(&listing.storage);
    if (!ok)
        buffer_free(&listing.leaf->pages);
    return ok;
}

bool pq_pages_list(struct pq_table *table, size_t leaf, struct error *err)
{
    pthread_mutex_lock(&table->lock);
    bool listed = table->leaves[leaf].listed || list_leaf(table, leaf, err);
    table->leaves[leaf].listed = listed;
    pthread_mutex_unlock(&table->lock);
    return listed;
}
