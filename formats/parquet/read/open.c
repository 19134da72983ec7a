/* Opens a table by reading its footer: the schema, the row groups and the key-value pairs. */
#include "formats/parquet/common/read_errors.h"
#include "formats/parquet/read/hints.h"
#include "model/base/base64.h"

#include <stdlib.h>

#define TAIL_SIZE (sizeof(uint32_t) + PQ_MAGIC_SIZE)
#define FILE_ENCRYPTION 8

static void destroy_table(void *object)
{
    struct pq_table *table = object;
    for (size_t i = 0; i < table->public.field_count; i++)
        free((char *)table->fields[i].name);
    for (size_t i = 0; i < table->leaf_count; i++)
        buffer_free(&table->leaves[i].pages);
    free(table->fields);
    free(table->columns);
    free(table->leaves);
    free(table->name);
    release(table->names);
    release(table->file);
    release(table->owner);
    buffer_free(&table->copy);
    buffer_free(&table->footer);
    buffer_free(&table->nodes);
    buffer_free(&table->group_rows);
    buffer_free(&table->group_ends);
    buffer_free(&table->chunks);
    buffer_free(&table->key_values);
    buffer_free(&table->arrow);
    pthread_mutex_destroy(&table->lock);
    free(table);
}

static bool add_field(struct pq_table *table, const struct pq_node *node, struct error *err)
{
    if (memchr(node->name.data, '\0', node->name.size))
        return pq_damaged(err, "a column's name holds a zero byte");
    char *name = strndup(node->name.data, node->name.size);
    if (!name)
        return error_memory(err);
    size_t index = table->public.field_count++;
    bool flat = pq_node_is_flat(node);
    table->fields[index] =
        (struct parquet_field){name, .type = {flat ? pq_leaf_kind(node) : KIND_JSON, 1}};
    table->columns[index] = (struct pq_column){node, table->leaf_count};
    for (size_t i = 0; i < node->size; i++) {
        if (node[i].physical != PQ_GROUP)
            table->leaves[table->leaf_count++] = (struct pq_leaf){.node = node + i, .field = index};
    }
    return dictionary_add(table->names, (int32_t)index, node->name, err);
}

static bool read_schema(struct pq_table *table, struct thrift *in, size_t count, struct error *err)
{
    for (size_t i = 0; i < count; i++) {
        struct pq_node node;
        pq_node_read(in, &node);
        if (in->failed || (i > 0 && node.physical == PQ_GROUP && node.children == 0))
            return pq_damaged(err, "its schema cannot be read");
        buffer_add(&table->nodes, &node, sizeof node);
    }
    if (count == 0)
        return pq_damaged(err, "it has no schema");
    table->public.fields = table->fields = calloc(count, sizeof *table->fields);
    table->columns = calloc(count, sizeof *table->columns);
    table->leaves = calloc(count, sizeof *table->leaves);
    table->names = dictionary_new(err);
    if (table->nodes.failed || !table->fields || !table->columns || !table->leaves || !table->names)
        return error_memory(err);
    struct pq_node *nodes = PQ_ITEMS(table->nodes, struct pq_node);
    for (size_t at = 1; at < count; at += nodes[at].size) {
        if (!pq_schema_resolve(nodes + at, count - at))
            return pq_damaged(err, "its schema is not a tree, or is nested too deeply");
        if (!add_field(table, nodes + at, err))
            return false;
    }
    return table->public.field_count == nodes->children ||
           pq_damaged(err, "its schema miscounts the columns");
}

static void read_chunk_metadata(struct thrift *in, const struct pq_node *leaf,
                                struct pq_chunk *chunk)
{
    uint64_t data = 0;
    uint64_t dictionary = 0;
    uint64_t *numbers[] = {
        [META_ENTRIES] = &chunk->entries, [META_PLAIN_SIZE] = &chunk->plain_size,
        [META_SIZE] = &chunk->size,       [META_DICTIONARY_OFFSET] = &dictionary,
        [META_DATA_OFFSET] = &data,
    };
    for (struct thrift_field field = {0}; thrift_next(in, &field);) {
        if (field.id == META_TYPE && thrift_count(in, field) != leaf->physical)
            in->failed = true;
        else if (field.id == META_ENCODINGS && field.type == THRIFT_LIST)
            chunk->encodings = thrift_skip(in, field);
        else if (field.id == META_STATISTICS && field.type == THRIFT_STRUCT)
            chunk->statistics = thrift_skip(in, field);
        else if (field.id == META_CODEC)
            chunk->codec = thrift_count(in, field);
        else if (field.id > 0 && field.id <= META_DICTIONARY_OFFSET && numbers[field.id])
            *numbers[field.id] = (uint64_t)thrift_integer(in, field);
        else if (field.id != META_TYPE)
            thrift_skip(in, field);
    }
    /* polars may point only at the dictionary, and call that the first data page. */
    chunk->offset = dictionary > 0 && dictionary < data ? dictionary : data;
    chunk->data_start = data - chunk->offset;
}

/* Returns whether the chunk lies in the table. */
static bool read_chunk(struct pq_table *table, struct thrift *in, size_t leaf)
{
    struct pq_chunk chunk = {0};
    bool elsewhere = false;
    for (struct thrift_field field = {0}; thrift_next(in, &field);) {
        if (field.id == CHUNK_METADATA && thrift_enter(in, field))
            read_chunk_metadata(in, table->leaves[leaf].node, &chunk);
        else if (field.id == CHUNK_PATH)
            elsewhere = thrift_binary(in, field).size > 0;
        else
            thrift_skip(in, field);
    }
    buffer_add(&table->chunks, &chunk, sizeof chunk);
    return !elsewhere && chunk.encodings.size > 0 && chunk.offset >= PQ_MAGIC_SIZE &&
           chunk.offset < table->size && chunk.size <= table->size - chunk.offset &&
           chunk.data_start < chunk.size;
}

static bool read_group(struct pq_table *table, struct thrift *in, struct error *err)
{
    size_t before = table->chunks.size;
    size_t chunks = 0;
    uint64_t rows = 0;
    bool inside = true;
    for (struct thrift_field field = {0}; thrift_next(in, &field);) {
        if (field.id == GROUP_CHUNKS && chunks == 0) {
            chunks = thrift_structs(in, field);
            in->failed |= chunks > table->leaf_count;
            for (size_t leaf = 0; leaf < chunks && !in->failed; leaf++)
                inside &= read_chunk(table, in, leaf);
        } else if (field.id == GROUP_ROWS) {
            rows = (uint64_t)thrift_integer(in, field);
        } else {
            thrift_skip(in, field);
        }
    }
    if (in->failed || (rows > 0 && (chunks != table->leaf_count || !inside)))
        return pq_damaged(err, "a row group is unreadable or lies outside the table");
    if (rows > pq_allowance(table->size) - table->public.rows)
        return pq_bomb(err);
    table->public.rows += rows;
    if (rows > 0) {
        buffer_add(&table->group_rows, &rows, sizeof rows);
        buffer_add(&table->group_ends, &table->public.rows, sizeof rows);
    } else {
        table->chunks.size = before;
    }
    return buffer_ok(&table->chunks, err) && buffer_ok(&table->group_rows, err) &&
           buffer_ok(&table->group_ends, err);
}

static bool all_ordered_by_type(struct thrift *in, size_t count)
{
    bool ordered = count > 0;
    for (; count > 0 && !in->failed; count--) {
        for (struct thrift_field field = {0}; thrift_next(in, &field); thrift_skip(in, field))
            ordered &= field.id == ORDER_BY_TYPE;
    }
    return ordered;
}

static void read_key_value(struct pq_table *table, struct thrift *in)
{
    struct pq_key_value pair = {.stored = in->rest};
    for (struct thrift_field field = {0}; thrift_next(in, &field);) {
        if (field.id == PAIR_KEY)
            pair.key = thrift_binary(in, field);
        else if (field.id == PAIR_VALUE && field.type == THRIFT_BINARY)
            pair.value = thrift_binary(in, field);
        else
            thrift_skip(in, field);
    }
    pair.stored.size -= in->rest.size;
    buffer_add(&table->key_values, &pair, sizeof pair);
}

/* Valid chunks do not overlap. Overlapping ones could make a small table take any time to read. */
static bool chunks_fit(const struct pq_table *table)
{
    uint64_t total = 0;
    for (size_t i = 0; i < PQ_COUNT(table->chunks, struct pq_chunk) && total <= table->size; i++)
        total += PQ_ITEMS(table->chunks, struct pq_chunk)[i].size;
    return total <= table->size;
}

static void describe_field(struct parquet_field *field, const struct pq_node *node)
{
    field->bytes = field->type.kind == KIND_STRING && node->meaning == PQ_BARE;
    for (size_t i = 0; i < node->size; i++)
        field->stands_in |= pq_node_is_spelled(node + i) || pq_node_is_categorical(node + i);
}

static bool read_footer(struct pq_table *table, struct span footer, struct error *err)
{
    struct thrift in = {footer, false};
    uint64_t rows = 0;
    bool ok = true;
    for (struct thrift_field field = {0}; ok && thrift_next(&in, &field);) {
        if (field.id == FILE_SCHEMA && !table->names) {
            ok = read_schema(table, &in, thrift_structs(&in, field), err);
        } else if (field.id == FILE_ROWS) {
            rows = (uint64_t)thrift_integer(&in, field);
        } else if (field.id == FILE_GROUPS && table->names) {
            for (size_t left = thrift_structs(&in, field); ok && left > 0; left--)
                ok = read_group(table, &in, err);
        } else if (field.id == FILE_KEY_VALUES) {
            for (size_t left = thrift_structs(&in, field); !in.failed && left > 0; left--)
                read_key_value(table, &in);
        } else if (field.id == FILE_ORDERS) {
            table->ordered = all_ordered_by_type(&in, thrift_structs(&in, field));
        } else if (field.id == FILE_ENCRYPTION) {
            ok = pq_unsupported(err, "Parquet", "encryption");
        } else {
            thrift_skip(&in, field);
        }
    }
    if (ok && (in.failed || !table->names))
        return pq_damaged(err, "its footer cannot be read");
    /* Some writers leave the total at 0. */
    bool miscounted = rows > 0 && rows != table->public.rows && table->leaf_count > 0;
    if (ok && (miscounted || !chunks_fit(table)))
        return pq_damaged(err, "its row groups do not add up");
    if (ok && !base64_parse(&table->arrow, pq_key_value(table, ARROW_KEY)))
        table->arrow.size = 0;
    ok = ok && buffer_ok(&table->key_values, err) && buffer_ok(&table->arrow, err) &&
         pq_hints_read(table, err);
    for (size_t i = 0; ok && i < table->public.field_count; i++)
        describe_field(&table->fields[i], table->columns[i].node);
    return ok;
}

static bool load(struct pq_table *table, struct error *err)
{
    struct span bytes;
    if (table->size < PQ_MAGIC_SIZE + TAIL_SIZE)
        return pq_damaged(err, "it is cut short");
    if (!pq_table_read(table, 0, PQ_MAGIC_SIZE, &table->footer, &bytes, err))
        return false;
    if (span_starts_with(bytes, "PARE"))
        return pq_unsupported(err, "Parquet", "encryption");
    if (!span_starts_with(bytes, PQ_MAGIC))
        return pq_damaged(err, "it does not start with " PQ_MAGIC);
    uint64_t end = table->size - TAIL_SIZE;
    if (!pq_table_read(table, end, TAIL_SIZE, &table->footer, &bytes, err))
        return false;
    uint32_t size;
    memcpy(&size, bytes.data, sizeof size);
    if (!span_starts_with(span_after(bytes, sizeof size), PQ_MAGIC) || size > end - PQ_MAGIC_SIZE)
        return pq_damaged(err, "it is cut short");
    return pq_table_read(table, end - size, size, &table->footer, &bytes, err) &&
           read_footer(table, bytes, err);
}

static struct pq_table *new_table(uint64_t size, const char *name, struct error *err)
{
    struct pq_table *table = malloc(sizeof *table);
    char *copy = strdup(name);
    if (!table || !copy) {
        free(table);
        free(copy);
        error_memory(err);
        return NULL;
    }
    *table = (struct pq_table){.name = copy, .size = size, .lock = PTHREAD_MUTEX_INITIALIZER};
    shared_init(&table->public.shared, destroy_table);
    return table;
}

static struct parquet_table *finish_opening(struct pq_table *table, struct error *err)
{
    if (buffer_ok(&table->copy, err) && load(table, err))
        return &table->public;
    error_prefix(err, "%s: ", table->name);
    release(table);
    return NULL;
}

struct parquet_table *parquet_open(const struct file *file, uint64_t offset, uint64_t size,
                                   const char *name, struct error *err)
{
    struct pq_table *table =
        file_holds(file, offset, size, err) ? new_table(size, name, err) : NULL;
    if (!table)
        return NULL;
    table->file = retain(file);
    table->offset = offset;
    return finish_opening(table, err);
}

struct parquet_table *parquet_open_bytes(struct span bytes, const void *owner, const char *name,
                                         struct error *err)
{
    struct pq_table *table = new_table(bytes.size, name, err);
    if (!table)
        return NULL;
    if (!owner)
        buffer_add(&table->copy, bytes.data, bytes.size);
    table->owner = retain(owner);
    table->bytes = owner ? bytes.data : table->copy.data;
    return finish_opening(table, err);
}
