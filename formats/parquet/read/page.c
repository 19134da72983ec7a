#include "formats/parquet/read/page.h"

#include "formats/parquet/common/codec.h"
#include "formats/parquet/common/read_errors.h"
#include "formats/parquet/common/runs.h"
#include "formats/parquet/read/delta.h"
#include "model/base/bounds.h"

#include <libdeflate.h>
#include <stdlib.h>

static const char BOOL_BYTES[] = {0, 1};

static void destroy_page(void *object)
{
    struct pq_page *page = object;
    free(page->definitions);
    free(page->repetitions);
    free(page->row_starts);
    free(page->values);
    free(page->plain);
    free(page->decoded);
    release(page->dictionary);
    free(page);
}

static bool refuse_encoding(uint32_t encoding, struct error *err)
{
    static const char *const names[] = {
        [3] = "RLE",
        [4] = "BIT_PACKED",
        [5] = "DELTA_BINARY_PACKED",
        [6] = "DELTA_LENGTH_BYTE_ARRAY",
        [7] = "DELTA_BYTE_ARRAY",
        [9] = "BYTE_STREAM_SPLIT",
    };
    bool known = encoding < COUNT_OF(names) && names[encoding];
    return pq_unsupported(err, known ? names[encoding] : "unknown", "encoding");
}

static bool decompress(const struct pq_page_info *place, struct span stored, struct pq_page *page,
                       struct error *err)
{
    if (place->crc.set &&
        libdeflate_crc32(0, stored.data, stored.size) != (uint32_t)place->crc.value)
        return pq_damaged(err, "a page fails its checksum");
    size_t levels = (size_t)place->definition_size + place->repetition_size;
    if (levels > stored.size || levels > place->plain_size)
        return pq_damaged(err, "a page is shorter than its levels");
    page->plain = bounded_malloc((uint64_t)place->plain_size + 1);
    if (!page->plain)
        return error_memory(err);
    memcpy(page->plain, stored.data, levels);
    return pq_decompress(place->codec, span_after(stored, levels), page->plain + levels,
                         place->plain_size - levels, err);
}

static struct span take_prefixed(struct thrift *in)
{
    uint32_t size = 0;
    struct span prefix = thrift_take(in, sizeof size);
    memcpy(&size, prefix.data, prefix.size);
    return thrift_take(in, size);
}

static uint32_t *new_numbers(size_t count, struct error *err)
{
    uint32_t *numbers = calloc(count + 1, sizeof *numbers);
    if (!numbers)
        error_memory(err);
    return numbers;
}

/* Of the level that says that a value is there, as in most pages. */
static bool is_one_run(struct span runs, unsigned level, uint32_t entries)
{
    struct thrift in = {runs, false};
    uint64_t header = thrift_varint(&in);
    return !in.failed && header % 2 == 0 && header / 2 >= entries && in.rest.size > 0 &&
           (uint8_t)in.rest.data[0] == level;
}

static bool read_levels(struct thrift *in, const struct pq_page_info *place, bool repetition,
                        unsigned largest, uint32_t **levels, struct error *err)
{
    struct span bytes =
        thrift_take(in, repetition ? place->repetition_size : place->definition_size);
    if (largest == 0 || place->type == PQ_DICTIONARY_PAGE)
        return true;
    if (place->type == PQ_DATA_PAGE) {
        uint32_t encoding = repetition ? place->repetition_encoding : place->definition_encoding;
        if (encoding != PQ_RLE)
            return refuse_encoding(encoding, err);
        bytes = take_prefixed(in);
    }
    if (!repetition && is_one_run(bytes, largest, place->entries))
        return true;
    *levels = new_numbers(place->entries, err);
    return *levels &&
           (pq_runs_decode(bytes, pq_bits_for(largest), largest + 1, *levels, place->entries) ||
            pq_damaged(err, "a page's levels cannot be read"));
}

static bool find_rows(struct pq_page *page, struct error *err)
{
    page->rows = page->repetitions ? 0 : page->entries;
    if (!page->repetitions)
        return true;
    page->row_starts = new_numbers(page->entries, err);
    for (uint32_t i = 0; page->row_starts && i < page->entries; i++) {
        if (page->repetitions[i] == 0)
            page->row_starts[page->rows++] = i;
    }
    return page->row_starts;
}

static bool read_plain(struct span bytes, const struct pq_node *leaf, struct pq_page *page,
                       size_t count)
{
    if (leaf->physical == PQ_BOOLEAN) {
        page->base = BOOL_BYTES;
        for (size_t i = 0; i < count && i / 8 < bytes.size; i++)
            page->values[i] = (struct pq_slice){(uint8_t)bytes.data[i / 8] >> i % 8 & 1, 1};
        return (count + 7) / 8 <= bytes.size;
    }
    page->base = bytes.data;
    size_t at = 0;
    for (size_t i = 0; i < count; i++) {
        uint32_t size = leaf->width;
        if (size == 0) {
            if (bytes.size - at < sizeof size)
                return false;
            memcpy(&size, bytes.data + at, sizeof size);
            at += sizeof size;
        }
        if (size > bytes.size - at)
            return false;
        page->values[i] = (struct pq_slice){(uint32_t)at, size};
        at += size;
    }
    return true;
}

/* The first bytes of all values, then their second bytes, and so on. */
static bool join_streams(struct span bytes, const struct pq_node *leaf, struct pq_page *page,
                         size_t count, struct error *err)
{
    if (bytes.size != count * leaf->width)
        return pq_damaged(err, "a page's size does not suit its values");
    if (!(page->decoded = bounded_malloc(bytes.size)))
        return error_memory(err);
    for (size_t stream = 0; stream < leaf->width; stream++)
        for (size_t i = 0; i < count; i++)
            page->decoded[i * leaf->width + stream] = bytes.data[stream * count + i];
    return read_plain((struct span){page->decoded, bytes.size}, leaf, page, count);
}

static bool look_up(struct span runs, unsigned bits, const struct pq_page *dictionary,
                    struct pq_page *page, size_t count, struct error *err)
{
    uint32_t *indices = new_numbers(count, err);
    bool ok = indices && (pq_runs_decode(runs, bits, dictionary->entries, indices, count) ||
                          pq_damaged(err, "a page's indices cannot be read"));
    for (size_t i = 0; ok && i < count; i++)
        page->values[i] = dictionary->values[indices[i]];
    page->base = dictionary->base;
    free(indices);
    return ok;
}

static bool read_values(struct thrift *in, const struct pq_node *leaf,
                        const struct pq_page_info *place, struct pq_page *page, size_t count,
                        struct error *err)
{
    uint32_t encoding = place->encoding;
    bool indexed = encoding == PQ_PLAIN_DICTIONARY || encoding == PQ_RLE_DICTIONARY;
    if (count == 0 || encoding == PQ_PLAIN || (indexed && place->type == PQ_DICTIONARY_PAGE))
        return read_plain(in->rest, leaf, page, count) ||
               pq_damaged(err, "a page is shorter than its values");
    if (encoding == PQ_RLE && leaf->physical == PQ_BOOLEAN) {
        struct pq_slice both[] = {{0, 1}, {1, 1}};
        struct pq_page bools = {.entries = 2, .values = both, .base = BOOL_BYTES};
        return look_up(take_prefixed(in), 1, &bools, page, count, err);
    }
    if (encoding == PQ_BYTE_STREAM_SPLIT && leaf->width > 0 && leaf->physical != PQ_BOOLEAN)
        return join_streams(in->rest, leaf, page, count, err);
    if (pq_delta_applies(leaf, place))
        return pq_delta_read(in->rest, leaf, place, page, count, err);
    if (!indexed)
        return refuse_encoding(encoding, err);
    if (!page->dictionary || in->rest.size == 0)
        return pq_damaged(err, "a page lacks its dictionary or its indices");
    return look_up(span_after(in->rest, 1), (uint8_t)in->rest.data[0], page->dictionary, page,
                   count, err);
}

static bool read_entries(struct thrift *in, const struct pq_node *leaf,
                         const struct pq_page_info *place, struct pq_page *page, struct error *err)
{
    if (!read_levels(in, place, false, leaf->definition, &page->definitions, err))
        return false;
    size_t count = page->entries;
    for (size_t i = 0; page->definitions && i < page->entries; i++)
        count -= page->definitions[i] != leaf->definition;
    page->definition = leaf->definition;
    if (count == page->entries && place->encoding == PQ_PLAIN &&
        place->type != PQ_DICTIONARY_PAGE && leaf->width > 0 && leaf->physical != PQ_BOOLEAN) {
        page->base = in->rest.data;
        page->width = leaf->width;
        return count <= in->rest.size / leaf->width ||
               pq_damaged(err, "a page is shorter than its values");
    }
    page->values = calloc((size_t)page->entries + 1, sizeof *page->values);
    if (!page->values)
        return error_memory(err);
    if (!read_values(in, leaf, place, page, count, err))
        return false;
    /* Nulls are not stored. Spread the values out, from the end, until the rest are in place. */
    for (size_t i = page->entries; page->definitions && i > count; i--) {
        bool present = count > 0 && page->definitions[i - 1] == leaf->definition;
        page->values[i - 1] = present ? page->values[--count] : (struct pq_slice){0, 0};
    }
    return true;
}

/* Decodes as far as the repetition levels, and leaves `in` after them. */
static struct pq_page *open_page(const struct pq_table *table, const struct pq_node *leaf,
                                 const struct pq_page_info *place, struct thrift *in,
                                 struct error *err)
{
    struct pq_page *page = shared_new(sizeof *page, destroy_page, err);
    if (!page)
        return NULL;
    page->entries = place->entries;
    struct buffer storage = {0};
    struct span stored;
    bool ok = pq_table_read(table, place->offset, place->size, &storage, &stored, err) &&
              decompress(place, stored, page, err) && page->plain;
    buffer_free(&storage);
    *in = (struct thrift){{page->plain, place->plain_size}, false};
    if (ok && read_levels(in, place, true, leaf->depth, &page->repetitions, err) &&
        find_rows(page, err))
        return page;
    release(page);
    return NULL;
}

struct pq_page *pq_page_load(const struct pq_table *table, const struct pq_node *leaf,
                             const struct pq_page_info *place, const struct pq_page *dictionary,
                             struct error *err)
{
    struct thrift in;
    struct pq_page *page = open_page(table, leaf, place, &in, err);
    if (!page)
        return NULL;
    page->dictionary = retain(dictionary);
    if (read_entries(&in, leaf, place, page, err))
        return page;
    release(page);
    return NULL;
}

bool pq_page_count_rows(const struct pq_table *table, const struct pq_node *leaf,
                        const struct pq_page_info *place, uint32_t *rows, struct error *err)
{
    *rows = place->entries;
    if (leaf->depth == 0)
        return true;
    struct thrift in;
    struct pq_page *page = open_page(table, leaf, place, &in, err);
    if (!page)
        return false;
    *rows = page->rows;
    release(page);
    return true;
}
