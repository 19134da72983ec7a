/* Shows each store, catalog table and index, and the log, as a table of text in chunks/. */
#include "formats/nexus/spec/bitmaps.h"
#include "formats/nexus/spec/statistics.h"
#include "formats/nexus/spec/values.h"
#include "formats/nexus/spec/vectors.h"
#include "model/base/escape.h"

#include <stdio.h>
#include <stdlib.h>

#define PART_ROWS 1024
#define LOG_ROW_BYTES 32
#define BITMAP_IDS_MAX ((uint64_t)1 << 24) /* beyond the count of nodes, for one that is stale */

struct printing;
typedef bool row_printer(struct printing *job, uint64_t row, struct error *err);

struct chunk_source {
    const char *header; /* NULL: the first row has it */
    row_printer *print;
    uint64_t rows;
    size_t which; /* table or label */
};

struct printing {
    const struct database *database;
    size_t which;
    struct records records;
    struct buffer *out;
};

static void add_pointer(struct buffer *out, uint64_t pointer, char after)
{
    if (pointer == NO_POINTER)
        buffer_printf(out, MISSING_TEXT "%c", after);
    else
        buffer_printf(out, "%ju%c", (uintmax_t)pointer, after);
}

static bool print_node(struct printing *job, uint64_t id, struct error *err)
{
    struct node_record node;
    if (!records_node(&job->records, id, &node, err))
        return false;
    buffer_printf(job->out, "%ju\t0x%jx\t", (uintmax_t)id, (uintmax_t)node.labels);
    add_pointer(job->out, node.first_rel, '\t');
    add_pointer(job->out, node.properties, '\t');
    buffer_printf(job->out, "0x%x\t%u\n", node.flags & ((1U << NODE_EPOCH_SHIFT) - 1),
                  node.flags >> NODE_EPOCH_SHIFT);
    return true;
}

static bool print_rel(struct printing *job, uint64_t id, struct error *err)
{
    struct rel_record rel;
    if (!records_rel(&job->records, id, &rel, err))
        return false;
    buffer_printf(job->out, "%ju\t%ju\t%ju\t%u\t", (uintmax_t)id, (uintmax_t)rel.source,
                  (uintmax_t)rel.target, rel.type);
    add_pointer(job->out, rel.next_of_source, '\t');
    add_pointer(job->out, rel.next_of_target, '\t');
    add_pointer(job->out, rel.properties, '\n');
    return true;
}

static bool print_property(struct printing *job, const struct chain *chain, enum scope scope,
                           uint64_t id, struct error *err)
{
    static const char *const types[VALUE_TYPES] = {"null", "bool", "i64", "f64", "str", "blob"};
    buffer_printf(job->out, "%ju\t%s %ju\t%u\t%s\t", (uintmax_t)chain->at, mapping_noun(scope),
                  (uintmax_t)id, chain->property.key, types[chain->property.type]);
    if (property_has_string(chain->property))
        buffer_printf(job->out, "%ju", (uintmax_t)chain->property.value);
    else if (!value_add_json(job->out, &job->records, chain->property, err))
        return false;
    buffer_add_char(job->out, '\t');
    add_pointer(job->out, chain->next, '\n');
    return true;
}

static bool print_string(struct printing *job, uint64_t offset, struct error *err)
{
    struct span text;
    if (!records_string(&job->records, offset, &text, err))
        return false;
    buffer_printf(job->out, "%ju\t%zu\t", (uintmax_t)offset, text.size);
    escape_add(job->out, text, ESCAPE_PLAIN);
    buffer_add_char(job->out, '\n');
    return true;
}

/* Only pointers tell where records of varying size start, so these go by owner: nodes first. */
static bool print_owned(struct printing *job, uint64_t row, struct error *err)
{
    uint64_t nodes = stores_count(job->database->stores, SCOPE_NODES);
    enum scope scope = row < nodes ? SCOPE_NODES : SCOPE_EDGES;
    uint64_t id = row < nodes ? row : row - nodes;
    struct chain chain;
    bool ok = chain_of(&job->records, scope, id, &chain, err);
    while (ok && chain.next != NO_POINTER && (ok = chain_step(&job->records, &chain, err))) {
        if (job->which == PROPS)
            ok = print_property(job, &chain, scope, id, err);
        else if (property_has_string(chain.property))
            ok = print_string(job, chain.property.value, err);
    }
    return ok;
}

static void add_field(struct buffer *out, struct span field, bool numeric, char after)
{
    if (numeric && field.size == sizeof(uint32_t))
        buffer_printf(out, "%u", load_u32(field.data));
    else if (numeric && field.size == sizeof(uint64_t))
        buffer_printf(out, "%ju", (uintmax_t)load_u64(field.data));
    else
        escape_add(out, field, ESCAPE_PLAIN);
    buffer_add_char(out, after);
}

static bool has_numeric_value(const char *table, struct span key)
{
    if (strcmp(table, "metadata") == 0)
        return span_equal(key, span_of("created_at")) || span_equal(key, span_of("page_size")) ||
               span_equal(key, span_of("epoch"));
    return strcmp(table, STATISTICS_TABLE) == 0 || strstr(table, "_name_to_id");
}

static bool print_catalog_row(struct printing *job, uint64_t index, struct error *err)
{
    const struct catalog_table *table = &job->database->catalog->tables[job->which];
    struct catalog_row row = table->rows[index];
    if (strstr(table->name, "_id_to_name") && row.key.size == sizeof(uint32_t))
        buffer_printf(job->out, "%u\t", __builtin_bswap32(load_u32(row.key.data)));
    else
        add_field(job->out, row.key, false, '\t');
    add_field(job->out, row.value, has_numeric_value(table->name, row.key), '\n');
    return buffer_ok(job->out, err);
}

static bool print_bitmap(struct printing *job, uint64_t row, struct error *err)
{
    (void)row;
    struct buffer ids = {0};
    bool ok =
        bitmap_read(job->database->indexes[INDEX_BITMAP][job->which],
                    stores_count(job->database->stores, SCOPE_NODES) + BITMAP_IDS_MAX, &ids, err);
    for (size_t at = 0; ok && at < ids.size; at += sizeof(uint32_t))
        buffer_printf(job->out, "%u\n", load_u32(ids.data + at));
    buffer_free(&ids);
    return ok;
}

static bool print_vector(struct printing *job, uint64_t row, struct error *err)
{
    const struct column *vectors = job->database->vectors[job->which];
    if (row == 0)
        vectors_print_header(vectors, job->out);
    return row == 0 || vectors_print_entry(vectors, row - 1, job->out, err);
}

static bool print_log(struct printing *job, uint64_t row, struct error *err)
{
    const struct file *log = job->database->log;
    unsigned char bytes[LOG_ROW_BYTES];
    uint64_t offset = row * sizeof bytes;
    size_t size = log->size - offset < sizeof bytes ? (size_t)(log->size - offset) : sizeof bytes;
    if (!file_read(log, offset, bytes, size, err))
        return false;
    buffer_printf(job->out, "%ju\t", (uintmax_t)offset);
    for (size_t i = 0; i < size; i++)
        buffer_printf(job->out, "%02x", bytes[i]);
    buffer_add_char(job->out, '\n');
    return true;
}

static void add_chunk(struct database *database, struct buffer *chunks, const char *prefix,
                      const char *name, struct chunk_source source)
{
    struct chunk chunk = {.parts = (size_t)(source.rows / PART_ROWS + 1)};
    int size = snprintf(chunk.name, sizeof chunk.name, "%s%s", prefix, name);
    if ((size_t)size >= sizeof chunk.name || strchr(name, '/'))
        return;
    buffer_add(chunks, &chunk, sizeof chunk);
    buffer_add(&database->chunk_sources, &source, sizeof source);
}

static void add_stores(struct database *database, struct buffer *chunks)
{
    uint64_t nodes = stores_count(database->stores, SCOPE_NODES);
    uint64_t rels = stores_count(database->stores, SCOPE_EDGES);
    const struct chunk_source sources[STORE_COUNT] = {
        {"id\tlabel_bits\tfirst_rel_ptr\tprop_ptr\tflags\tepoch\n", print_node, nodes, NODES},
        {"id\tsrc_id\tdst_id\ttype_id\tnext_src_ptr\tnext_dst_ptr\tprop_ptr\n", print_rel, rels,
         RELS},
        {"offset\towner\tkey_id\ttype\tvalue\tnext_ptr\n", print_owned, nodes + rels, PROPS},
        {"offset\tlength\tdata\n", print_owned, nodes + rels, STRINGS},
    };
    for (enum store_id store = 0; store < STORE_COUNT; store++)
        add_chunk(database, chunks, "", store_file_name(store), sources[store]);
}

static void add_indexes(struct database *database, struct buffer *chunks, unsigned label)
{
    size_t folder = strlen("indexes/");
    const struct column *vectors = database->vectors[label];
    if (database->indexes[INDEX_BITMAP][label])
        add_chunk(database, chunks, "", index_path(INDEX_BITMAP, label).text + folder,
                  (struct chunk_source){"node\n", print_bitmap, 1, label});
    if (vectors)
        add_chunk(database, chunks, "", index_path(INDEX_HNSW, label).text + folder,
                  (struct chunk_source){NULL, print_vector, vectors_count(vectors) + 1, label});
}

bool database_list_chunks(struct database *database, struct error *err)
{
    struct buffer chunks = {0};
    add_stores(database, &chunks);
    for (size_t i = 0; database->catalog && i < database->catalog->table_count; i++) {
        const struct catalog_table *table = &database->catalog->tables[i];
        add_chunk(database, &chunks, "catalog.", table->name,
                  (struct chunk_source){"key\tvalue\n", print_catalog_row, table->count, i});
    }
    for (unsigned label = 0; label < LABELS_MAX; label++)
        add_indexes(database, &chunks, label);
    if (database->log) {
        uint64_t rows = (database->log->size + LOG_ROW_BYTES - 1) / LOG_ROW_BYTES;
        add_chunk(database, &chunks, "", LOG_NAME,
                  (struct chunk_source){"offset\tbytes\n", print_log, rows, 0});
    }
    database->container.chunks = (struct chunk *)chunks.data;
    database->container.chunk_count = chunks.size / sizeof(struct chunk);
    return buffer_ok(&chunks, err) && buffer_ok(&database->chunk_sources, err);
}

bool database_print_chunk(const struct container *container, size_t index, size_t part,
                          struct buffer *out, struct error *err)
{
    const struct database *database = (const struct database *)container;
    const struct chunk_source *source =
        (const struct chunk_source *)database->chunk_sources.data + index;
    struct printing job = {.database = database, .which = source->which, .out = out};
    records_begin(&job.records, database->stores);
    if (part == 0 && source->header)
        buffer_add_text(out, source->header);
    uint64_t first = (uint64_t)part * PART_ROWS;
    bool ok = true;
    for (uint64_t row = first; ok && row < source->rows && row < first + PART_ROWS; row++)
        ok = source->print(&job, row, err);
    records_end(&job.records);
    return ok;
}
