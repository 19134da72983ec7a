#include "formats/parquet/write/leaf_writer.h"

#include "formats/parquet/common/runs.h"
#include "formats/parquet/read/page.h"

#include <errno.h>
#include <stdlib.h>

/* Sizes are 31-bit, and compression can add a little. */
#define PAGE_BYTES_MAX 2000000000U

static void add_levels(struct buffer *out, const struct buffer *levels, unsigned largest)
{
    if (largest == 0)
        return;
    size_t start = out->size;
    uint32_t size = 0;
    buffer_add(out, &size, sizeof size);
    pq_runs_encode(out, buffer_span(levels), pq_bits_for(largest));
    size = (uint32_t)(out->size - start - sizeof size);
    if (!out->failed)
        memcpy(out->data + start, &size, sizeof size);
}

static bool add_page(struct pq_leaf_writer *writer, enum pq_page_type type, size_t entries,
                     const struct buffer *plain, struct pq_compressor *compressor,
                     struct error *err)
{
    if (plain->size > PAGE_BYTES_MAX || entries > PQ_PAGE_ENTRIES_MAX)
        return error_set(err, EINVAL,
                         "a value is too large for Parquet; keep it under 2 GB and 16 million "
                         "elements");
    if (!buffer_ok(plain, err) ||
        !pq_compress(compressor, buffer_span(plain), writer->leaf->width > 0, err))
        return false;
    bool is_data = type == PQ_DATA_PAGE;
    size_t start = writer->pages.size;
    struct thrift_writer header = {&writer->pages, 0};
    thrift_put_i32(&header, PAGE_TYPE, type);
    thrift_put_i32(&header, PAGE_PLAIN_SIZE, (int32_t)plain->size);
    thrift_put_i32(&header, PAGE_SIZE, (int32_t)compressor->packed.size);
    struct thrift_writer data = thrift_put_struct(&header, is_data ? PAGE_DATA : PAGE_DICTIONARY);
    thrift_put_i32(&data, DATA_ENTRIES, (int32_t)entries);
    thrift_put_i32(&data, DATA_ENCODING, is_data && writer->labels ? PQ_RLE_DICTIONARY : PQ_PLAIN);
    if (is_data) {
        thrift_put_i32(&data, DATA_DEFINITION_ENCODING, PQ_RLE);
        thrift_put_i32(&data, DATA_REPETITION_ENCODING, PQ_RLE);
        writer->entries += entries;
    }
    thrift_put_end(&data);
    thrift_put_end(&header);
    writer->plain_size += writer->pages.size - start + plain->size;
    buffer_add(&writer->pages, compressor->packed.data, compressor->packed.size);
    return buffer_ok(&writer->pages, err);
}

static bool index_values(const struct pq_leaf_writer *writer, struct buffer *codes,
                         struct error *err)
{
    for (struct span rest = buffer_span(&writer->values); rest.size > 0;) {
        struct span value = {rest.data, writer->leaf->width};
        if (value.size == 0)
            value = (struct span){rest.data + sizeof(uint32_t), load_u32(rest.data)};
        rest = span_after(rest, (size_t)(value.data - rest.data) + value.size);
        int32_t code;
        if (!dictionary_intern(writer->labels, value, &code, err))
            return false;
        buffer_add(codes, &code, sizeof code);
    }
    return buffer_ok(codes, err);
}

static bool write_labels(struct pq_leaf_writer *writer, struct pq_compressor *compressor,
                         struct error *err)
{
    struct buffer plain = {0};
    size_t count = dictionary_count(writer->labels);
    for (size_t i = 0; i < count; i++)
        pq_add_plain(&plain, writer->leaf, dictionary_at(writer->labels, i).label);
    bool ok = add_page(writer, PQ_DICTIONARY_PAGE, count, &plain, compressor, err);
    writer->data_start = writer->pages.size;
    buffer_free(&plain);
    return ok;
}

static bool write_page(struct pq_leaf_writer *writer, const struct buffer *codes,
                       struct pq_compressor *compressor, struct error *err)
{
    if (writer->labels && writer->pages.size == 0 && !write_labels(writer, compressor, err))
        return false;
    writer->codec = compressor->codec;
    pq_gather(&writer->gathered, writer->leaf, buffer_span(&writer->definitions),
              buffer_span(&writer->values));
    struct buffer plain = {0};
    add_levels(&plain, &writer->repetitions, writer->leaf->depth);
    add_levels(&plain, &writer->definitions, writer->leaf->definition);
    if (writer->labels) {
        size_t count = dictionary_count(writer->labels);
        unsigned bits = count > 1 ? pq_bits_for((uint32_t)count - 1) : 1;
        buffer_add_char(&plain, (char)bits);
        pq_runs_encode_wide(&plain, PQ_ITEMS(*codes, uint32_t), PQ_COUNT(*codes, uint32_t), bits);
    } else if (writer->leaf->physical == PQ_BOOLEAN) {
        pq_bits_pack(&plain, buffer_span(&writer->values), 1);
    } else {
        buffer_add(&plain, writer->values.data, writer->values.size);
    }
    bool ok = add_page(writer, PQ_DATA_PAGE, writer->definitions.size, &plain, compressor, err);
    buffer_free(&plain);
    return ok;
}

bool pq_leaf_end_page(struct pq_leaf_writer *writer, struct pq_compressor *compressor,
                      struct error *err)
{
    struct buffer codes = {0};
    bool ok = buffer_ok(&writer->repetitions, err) && buffer_ok(&writer->definitions, err) &&
              buffer_ok(&writer->values, err) &&
              (!writer->labels || index_values(writer, &codes, err)) &&
              (!compressor || writer->definitions.size == 0 ||
               write_page(writer, &codes, compressor, err));
    writer->value_bytes += writer->values.size;
    writer->repetitions.size = writer->definitions.size = writer->values.size = 0;
    buffer_free(&codes);
    return ok;
}

struct pq_chunk pq_leaf_chunk(const struct pq_leaf_writer *writer)
{
    /* Thrift lists of integers. Its zigzag form stores each as twice its value. */
    static const char plain[] = {2 << 4 | THRIFT_I32, PQ_PLAIN * 2, PQ_RLE * 2};
    static const char indexed[] = {3 << 4 | THRIFT_I32, PQ_PLAIN * 2, PQ_RLE * 2,
                                   PQ_RLE_DICTIONARY * 2};
    return (struct pq_chunk){.size = writer->pages.size,
                             .plain_size = writer->plain_size,
                             .data_start = writer->data_start,
                             .entries = writer->entries,
                             .codec = writer->codec,
                             .encodings = writer->labels ? (struct span){indexed, sizeof indexed}
                                                         : (struct span){plain, sizeof plain}};
}

struct pq_leaf_writer *pq_leaf_writers_new(const struct pq_node *field, struct error *err)
{
    struct pq_leaf_writer *writers = calloc(field->leaves, sizeof *writers);
    if (!writers) {
        error_memory(err);
        return NULL;
    }
    for (size_t i = 0, count = 0; i < field->size; i++) {
        if (field[i].physical != PQ_GROUP)
            writers[count++].leaf = field + i;
    }
    return writers;
}

void pq_leaf_writers_free(struct pq_leaf_writer *writers, size_t count)
{
    for (size_t i = 0; writers && i < count; i++) {
        buffer_free(&writers[i].repetitions);
        buffer_free(&writers[i].definitions);
        buffer_free(&writers[i].values);
        buffer_free(&writers[i].pages);
    }
    free(writers);
}
