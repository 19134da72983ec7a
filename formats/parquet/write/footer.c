/* Writes the footer of a table whose chunks have been written. */
#include "formats/parquet/write/writer.h"

#include <errno.h>

struct walk {
    struct span names[PQ_DEPTH_MAX];
    size_t length;
    struct thrift statistics; /* of the chunks still to come */
};

static void write_schema(struct thrift_writer *file, const struct pq_layout *layout)
{
    size_t columns = layout->plan->column_count;
    size_t count = 1;
    for (size_t i = 0; i < columns; i++)
        count += pq_target_field(&layout->targets[i])->size;
    thrift_put_list(file, FILE_SCHEMA, THRIFT_STRUCT, count);
    pq_node_write(file->out, &(struct pq_node){.name = span_of("schema"),
                                               .physical = PQ_GROUP,
                                               .children = (uint32_t)columns});
    for (size_t i = 0; i < columns; i++) {
        const struct pq_node *field = pq_target_field(&layout->targets[i]);
        for (size_t node = 0; node < field->size; node++)
            pq_node_write(file->out, field + node);
    }
}

static void write_chunk(struct buffer *out, const struct pq_node *leaf, struct walk *walk,
                        const struct pq_chunk *chunk)
{
    struct thrift_writer outer = {out, 0};
    thrift_put_i64(&outer, CHUNK_OFFSET, 0);
    struct thrift_writer meta = thrift_put_struct(&outer, CHUNK_METADATA);
    thrift_put_i32(&meta, META_TYPE, leaf->physical);
    thrift_put_field(&meta, META_ENCODINGS, THRIFT_LIST);
    buffer_add(out, chunk->encodings.data, chunk->encodings.size);
    thrift_put_list(&meta, META_PATH, THRIFT_BINARY, walk->length);
    for (size_t i = 0; i < walk->length; i++)
        thrift_put_text(out, walk->names[i]);
    thrift_put_i32(&meta, META_CODEC, (int32_t)chunk->codec);
    thrift_put_i64(&meta, META_ENTRIES, chunk->entries);
    thrift_put_i64(&meta, META_PLAIN_SIZE, chunk->plain_size);
    thrift_put_i64(&meta, META_SIZE, chunk->size);
    thrift_put_i64(&meta, META_DATA_OFFSET, chunk->offset + chunk->data_start);
    if (chunk->data_start > 0)
        thrift_put_i64(&meta, META_DICTIONARY_OFFSET, chunk->offset);
    struct span statistics =
        thrift_skip(&walk->statistics, (struct thrift_field){.type = THRIFT_STRUCT});
    if (statistics.size > 1) {
        thrift_put_field(&meta, META_STATISTICS, THRIFT_STRUCT);
        buffer_add(out, statistics.data, statistics.size);
    }
    thrift_put_end(&meta);
    thrift_put_end(&outer);
}

/* Returns the chunk after those of the node's leaves. */
static const struct pq_chunk *write_chunks(struct buffer *out, const struct pq_node *node,
                                           struct walk *walk, const struct pq_chunk *chunk)
{
    walk->names[walk->length++] = node->name;
    if (node->physical != PQ_GROUP)
        write_chunk(out, node, walk, chunk++);
    PQ_EACH_CHILD(child, node)
    {
        chunk = write_chunks(out, child, walk, chunk);
    }
    walk->length--;
    return chunk;
}

static void write_groups(struct thrift_writer *file, const struct pq_layout *layout)
{
    size_t groups = PQ_COUNT(layout->group_rows, uint64_t);
    const struct pq_chunk *chunk = PQ_ITEMS(layout->chunks, struct pq_chunk);
    struct walk walk = {.statistics.rest = buffer_span(&layout->statistics)};
    thrift_put_list(file, FILE_GROUPS, THRIFT_STRUCT, groups);
    for (size_t index = 0; index < groups; index++) {
        struct thrift_writer group = {file->out, 0};
        size_t leaves = PQ_COUNT(layout->chunks, struct pq_chunk) / groups;
        uint64_t bytes = 0;
        for (size_t i = 0; i < leaves; i++)
            bytes += chunk[i].plain_size;
        thrift_put_list(&group, GROUP_CHUNKS, THRIFT_STRUCT, leaves);
        for (size_t i = 0; i < layout->plan->column_count; i++)
            chunk = write_chunks(file->out, pq_target_field(&layout->targets[i]), &walk, chunk);
        thrift_put_i64(&group, GROUP_BYTES, bytes);
        thrift_put_i64(&group, GROUP_ROWS, PQ_ITEMS(layout->group_rows, uint64_t)[index]);
        thrift_put_end(&group);
    }
}

/* Without these, readers ignore the statistics. */
static void write_orders(struct thrift_writer *file, const struct pq_layout *layout)
{
    size_t leaves = 0;
    for (size_t i = 0; i < layout->plan->column_count; i++)
        leaves += pq_target_field(&layout->targets[i])->leaves;
    thrift_put_list(file, FILE_ORDERS, THRIFT_STRUCT, leaves);
    for (size_t i = 0; i < leaves; i++) {
        struct thrift_writer order = {file->out, 0};
        struct thrift_writer by_type = thrift_put_struct(&order, ORDER_BY_TYPE);
        thrift_put_end(&by_type);
        thrift_put_end(&order);
    }
}

bool pq_footer_write(const struct pq_layout *layout, struct buffer *out, struct error *err)
{
    struct thrift_writer file = {out, 0};
    thrift_put_i32(&file, FILE_VERSION, 1);
    write_schema(&file, layout);
    thrift_put_i64(&file, FILE_ROWS, layout->plan->column_count > 0 ? layout->plan->rows : 0);
    write_groups(&file, layout);
    if (!pq_key_values_write(&file, layout, err))
        return false;
    thrift_put_binary(&file, FILE_CREATOR, span_of("heliosfs version " HELIOSFS_VERSION));
    write_orders(&file, layout);
    thrift_put_end(&file);
    if (out->size > INT32_MAX)
        return error_set(err, EINVAL, "the table has too many columns for Parquet; remove some");
    buffer_add(out, &(uint32_t){(uint32_t)out->size}, sizeof(uint32_t));
    buffer_add_text(out, PQ_MAGIC);
    return buffer_ok(out, err);
}
