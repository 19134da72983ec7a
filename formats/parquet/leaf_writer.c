#include "formats/parquet/leaf_writer.h"

#include "formats/parquet/page.h"
#include "formats/parquet/runs.h"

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

static void add_page(struct pq_leaf_writer *writer, size_t plain_size, struct span packed)
{
    size_t start = writer->pages.size;
    struct thrift_writer header = {&writer->pages, 0};
    thrift_put_i32(&header, PAGE_TYPE, PQ_DATA_PAGE);
    thrift_put_i32(&header, PAGE_PLAIN_SIZE, (int32_t)plain_size);
    thrift_put_i32(&header, PAGE_SIZE, (int32_t)packed.size);
    struct thrift_writer data = thrift_put_struct(&header, PAGE_DATA);
    thrift_put_i32(&data, DATA_ENTRIES, (int32_t)writer->definitions.size);
    thrift_put_i32(&data, DATA_ENCODING, PQ_PLAIN);
    thrift_put_i32(&data, DATA_DEFINITION_ENCODING, PQ_RLE);
    thrift_put_i32(&data, DATA_REPETITION_ENCODING, PQ_RLE);
    thrift_put_end(&data);
    thrift_put_end(&header);
    writer->plain_size += writer->pages.size - start + plain_size;
    writer->entries += writer->definitions.size;
    buffer_add(&writer->pages, packed.data, packed.size);
}

static bool write_page(struct pq_leaf_writer *writer, struct pq_compressor *compressor,
                       struct error *err)
{
    if (writer->values.size > PAGE_BYTES_MAX || writer->definitions.size > PQ_PAGE_ENTRIES_MAX)
        return error_set(err, EINVAL,
                         "a value is too large for Parquet; keep it under 2 GB and 16 million "
                         "elements");
    struct buffer plain = {0};
    add_levels(&plain, &writer->repetitions, writer->leaf->depth);
    add_levels(&plain, &writer->definitions, writer->leaf->definition);
    if (writer->leaf->physical == PQ_BOOLEAN)
        pq_bits_pack(&plain, buffer_span(&writer->values), 1);
    else
        buffer_add(&plain, writer->values.data, writer->values.size);
    bool ok = buffer_ok(&plain, err) && pq_compress(compressor, buffer_span(&plain), err);
    if (ok)
        add_page(writer, plain.size, buffer_span(&compressor->packed));
    buffer_free(&plain);
    return ok && buffer_ok(&writer->pages, err);
}

bool pq_leaf_end_page(struct pq_leaf_writer *writer, struct pq_compressor *compressor,
                      struct error *err)
{
    bool ok = buffer_ok(&writer->repetitions, err) && buffer_ok(&writer->definitions, err) &&
              buffer_ok(&writer->values, err) &&
              (!compressor || writer->definitions.size == 0 || write_page(writer, compressor, err));
    writer->repetitions.size = writer->definitions.size = writer->values.size = 0;
    return ok;
}

struct pq_chunk pq_leaf_chunk(const struct pq_leaf_writer *writer)
{
    /* A Thrift list of two integers, which are stored doubled. */
    static const char encodings[] = {2 << 4 | THRIFT_I32, PQ_PLAIN * 2, PQ_RLE * 2};
    return (struct pq_chunk){.size = writer->pages.size,
                             .plain_size = writer->plain_size,
                             .entries = writer->entries,
                             .codec = PQ_ZSTD,
                             .encodings = {encodings, sizeof encodings}};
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
