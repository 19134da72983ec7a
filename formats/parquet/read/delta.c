#include "formats/parquet/read/delta.h"

#include "formats/parquet/common/read_errors.h"
#include "formats/parquet/common/runs.h"

#include <stdlib.h>

/* Where decoded integers go. They wrap around at their width, as they do in writers. */
struct integers {
    char *next;
    size_t width, left;
    uint64_t last;
};

static void put(struct integers *to, uint64_t difference)
{
    to->last += difference;
    memcpy(to->next, &to->last, to->width);
    to->next += to->width;
    to->left--;
}

/* A block is its least difference, a bit width for each part, and the parts that are needed. */
static bool read_block(struct thrift *in, uint64_t parts, uint64_t part_length, struct integers *to)
{
    uint64_t least = (uint64_t)thrift_signed(in);
    struct span widths = thrift_take(in, parts);
    for (size_t part = 0; part < widths.size && to->left > 0; part++) {
        unsigned bits = (uint8_t)widths.data[part];
        size_t count = part_length < to->left ? part_length : to->left;
        /* Some writers do not pad the last part of a page. */
        uint64_t size = part_length * bits / 8;
        struct span packed = thrift_take(in, size < in->rest.size ? size : in->rest.size);
        if (bits > 64 || packed.size < (count * bits + 7) / 8)
            return false;
        for (size_t i = 0; i < count; i++)
            put(to, least + pq_bits_at(packed, bits, i));
    }
    return !in->failed;
}

static bool read_integers(struct thrift *in, struct integers to)
{
    uint64_t block_length = thrift_varint(in);
    uint64_t parts = thrift_varint(in);
    uint64_t count = thrift_varint(in);
    uint64_t first = (uint64_t)thrift_signed(in);
    if (in->failed || count != to.left || block_length > UINT32_MAX || parts == 0 ||
        block_length == 0 || block_length % parts != 0 || block_length / parts % 8 != 0)
        return false;
    put(&to, first);
    while (to.left > 0)
        if (!read_block(in, parts, block_length / parts, &to))
            return false;
    return true;
}

static bool refuse_page(struct error *err)
{
    return pq_damaged(err, "a page's differences cannot be read");
}

/* The caller frees the result. */
static void *take_integers(struct thrift *in, size_t width, size_t count, struct error *err)
{
    char *integers = bounded_calloc(count, width);
    if (!integers)
        error_memory(err);
    else if (read_integers(in, (struct integers){integers, width, count, 0}) || refuse_page(err))
        return integers;
    free(integers);
    return NULL;
}

/* All the lengths, and then all the bytes. */
static bool read_strings(struct thrift *in, struct pq_page *page, size_t count, struct error *err)
{
    uint32_t *lengths = take_integers(in, sizeof *lengths, count, err);
    if (!lengths)
        return false;
    page->base = in->rest.data;
    uint64_t at = 0;
    for (size_t i = 0; i < count; at += lengths[i++])
        page->values[i] = (struct pq_slice){(uint32_t)at, lengths[i]};
    free(lengths);
    return at <= in->rest.size || refuse_page(err);
}

/* Puts the start of the value before in front of each. One that adds nothing shares its bytes. */
static bool join_prefixes(const uint32_t *prefixes, const struct pq_node *leaf,
                          const struct pq_page_info *place, struct pq_page *page, size_t count,
                          struct error *err)
{
    uint64_t total = 0;
    for (uint64_t i = 0, last = 0; i < count; i++) {
        uint64_t size = (uint64_t)prefixes[i] + page->values[i].size;
        if (prefixes[i] > last || (leaf->width > 0 && size != leaf->width))
            return refuse_page(err);
        total += page->values[i].size > 0 ? size : 0;
        last = size;
    }
    if (total > place->allowance || total > UINT32_MAX)
        return pq_bomb(err);
    if (!(page->decoded = bounded_malloc(total + 1)))
        return error_memory(err);
    uint32_t start = 0;
    uint32_t end = 0;
    for (size_t i = 0; i < count; i++) {
        struct pq_slice suffix = page->values[i];
        if (suffix.size > 0) {
            memcpy(mempcpy(page->decoded + end, page->decoded + start, prefixes[i]),
                   page->base + suffix.offset, suffix.size);
            start = end;
            end += prefixes[i] + suffix.size;
        }
        page->values[i] = (struct pq_slice){start, prefixes[i] + suffix.size};
    }
    page->base = page->decoded;
    return true;
}

bool pq_delta_applies(const struct pq_node *leaf, const struct pq_page_info *place)
{
    if (place->encoding == PQ_DELTA_BINARY_PACKED)
        return leaf->physical == PQ_INT32 || leaf->physical == PQ_INT64;
    if (place->encoding == PQ_DELTA_BYTE_ARRAY)
        return leaf->physical == PQ_BYTE_ARRAY || leaf->physical == PQ_FIXED_BYTES;
    return place->encoding == PQ_DELTA_LENGTH_BYTE_ARRAY && leaf->physical == PQ_BYTE_ARRAY;
}

bool pq_delta_read(struct span bytes, const struct pq_node *leaf, const struct pq_page_info *place,
                   struct pq_page *page, size_t count, struct error *err)
{
    struct thrift in = {bytes, false};
    if (place->encoding == PQ_DELTA_LENGTH_BYTE_ARRAY)
        return read_strings(&in, page, count, err);
    if (place->encoding == PQ_DELTA_BINARY_PACKED) {
        page->base = page->decoded = take_integers(&in, leaf->width, count, err);
        for (size_t i = 0; i < count; i++)
            page->values[i] = (struct pq_slice){(uint32_t)(i * leaf->width), leaf->width};
        return page->decoded;
    }
    uint32_t *prefixes = take_integers(&in, sizeof *prefixes, count, err);
    bool ok = prefixes && read_strings(&in, page, count, err) &&
              join_prefixes(prefixes, leaf, place, page, count, err);
    free(prefixes);
    return ok;
}
