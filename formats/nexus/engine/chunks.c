/* The order is: three stores, the side files that exist, full-text indexes, catalog tables, and
 * the external ids. */
#include "formats/nexus/engine/chunks.h"

#include "formats/nexus/engine/entries.h"
#include "formats/nexus/engine/external_ids.h"
#include "formats/nexus/engine/fulltext.h"
#include "formats/nexus/engine/log.h"
#include "model/base/escape.h"
#include "model/base/number.h"
#include "model/values/name.h"

#include <stdio.h>
#include <stdlib.h>

enum {
    CHUNK_NODES,
    CHUNK_RELS,
    CHUNK_PROPERTIES,
    FIRST_SIDE
};

struct __attribute__((packed)) adjacency_header {
    uint64_t node;
    uint32_t count;
    uint32_t type;
    uint32_t size;
};

static void add_chunk(struct container *container, const char *prefix, const char *name,
                      uint64_t parts)
{
    char whole[1024];
    (void)snprintf(whole, sizeof whole, "%s%s", prefix, name);
    struct chunk *chunk = &container->chunks[container->chunk_count++];
    memcpy(chunk->name, name_spell(whole).text, sizeof chunk->name);
    chunk->parts = parts > 0 ? (size_t)parts : 1;
}

bool chunks_list(struct engine *engine, struct error *err)
{
    struct container *container = &engine->container;
    const struct engine *origin = engine_origin(engine);
    size_t tables = engine->catalog ? engine->catalog->table_count : 0;
    size_t indexes = fulltext_count(&origin->fulltext);
    container->chunks =
        calloc(FIRST_SIDE + SIDE_COUNT + indexes + tables + 1, sizeof(struct chunk));
    if (!container->chunks)
        return error_memory(err);
    add_chunk(container, "", "nodes.store", blocks_for(engine->counts[SCOPE_NODES]));
    add_chunk(container, "", "rels.store", blocks_for(engine->counts[SCOPE_EDGES]));
    add_chunk(container, "", "properties.store", engine->entries_end / SEGMENT_BYTES + 1);
    for (size_t i = 0; i < SIDE_COUNT; i++)
        if (origin->sides[i])
            add_chunk(container, "", store_path(origin->sides[i]), 1);
    for (size_t i = 0; i < indexes; i++)
        add_chunk(container, "fulltext.", fulltext_at(&origin->fulltext, i)->name, 1);
    for (size_t i = 0; i < tables; i++)
        add_chunk(container, "catalog.", engine->catalog->tables[i].name, 1);
    add_chunk(container, "", EXTERNAL_IDS_CHUNK, 1);
    container->chunks[container->chunk_count - 1].unlisted = true;
    return true;
}

/* Each is followed by a tab, and the last by `ending`. */
static void add_numbers(struct buffer *out, const uint64_t *numbers, size_t count, char ending)
{
    char *at = buffer_room(out, count * (NUMBER_TEXT_MAX + 1));
    if (!at)
        return;
    for (size_t i = 0; i < count; i++) {
        at = number_print_u64(at, numbers[i]);
        *at++ = i + 1 < count ? '\t' : ending;
    }
    out->size = (size_t)(at - out->data);
}

static void print_node(struct buffer *out, uint64_t id, const struct node_record *node)
{
    const uint64_t fields[] = {id, node->labels, node->first_link, node->properties, node->flags};
    add_numbers(out, fields, COUNT_OF(fields), '\n');
}

static void print_rel(struct buffer *out, uint64_t id, const struct rel_record *rel)
{
    const uint64_t fields[] = {id,
                               rel->source,
                               rel->target,
                               rel->type,
                               rel->next_link,
                               rel->target_link,
                               rel->properties,
                               rel->flags};
    add_numbers(out, fields, COUNT_OF(fields), '\n');
}

static bool print_records(struct records records, size_t part, struct buffer *out,
                          struct error *err)
{
    bool of_nodes = records.scope == SCOPE_NODES;
    if (part == 0)
        buffer_add_text(out, of_nodes ? "id\tlabel_bits\tfirst_rel_ptr\tprop_ptr\tflags\n"
                                      : "id\tsrc_id\tdst_id\ttype_id\tnext_src_ptr\tnext_dst_ptr\t"
                                        "prop_ptr\tflags\n");
    void *block = records_block(records, part, err);
    if (!block)
        return false;
    for (uint32_t row = 0; row < rows_in_block(records.count, part); row++) {
        uint64_t id = (uint64_t)part * BLOCK_ROWS + row;
        if (of_nodes)
            print_node(out, id, (const struct node_record *)block + row);
        else
            print_rel(out, id, (const struct rel_record *)block + row);
    }
    free(block);
    return true;
}

static bool print_entries(const struct store *store, size_t part, struct buffer *out,
                          struct error *err)
{
    struct entry_walk walk = {.store = store,
                              .next = part == 0 ? FIRST_ENTRY : part * SEGMENT_BYTES,
                              .limit = (part + 1) * SEGMENT_BYTES};
    if (part == 0)
        buffer_add_text(out, "offset\tid\tlength\tkind\tproperties\n");
    bool ok;
    for (bool found; (ok = entry_walk_next(&walk, &found, err)) && found;) {
        uint8_t kind = walk.header.kind;
        add_numbers(out, (uint64_t[]){walk.offset, walk.header.id, walk.header.size}, 3, '\t');
        buffer_add_text(out, kind == ENTRY_DEAD    ? "dead\t"
                             : kind == SCOPE_NODES ? "node\t"
                                                   : "relationship\t");
        size_t start = out->size;
        buffer_add(out, walk.payload.data, walk.payload.size);
        for (size_t at = start; at < out->size; at++) /* only between tokens can there be any */
            if ((unsigned char)out->data[at] < ' ')
                out->data[at] = ' ';
        buffer_add_char(out, '\n');
    }
    entry_walk_free(&walk);
    return ok;
}

/* Blocks of a header and, for each relationship, its id twice. Zeros end them. */
static bool print_adjacency(const struct store *store, struct buffer *out, struct error *err)
{
    buffer_add_text(out, "offset\tnode\ttype_id\trelationship\n");
    struct adjacency_header header;
    uint64_t ids[2];
    for (uint64_t at = 0; at + sizeof header <= store_size(store);) {
        uint64_t start = at;
        if (!store_read(store, at, &header, sizeof header, err))
            return false;
        at += sizeof header;
        if (header.count == 0 || header.count * sizeof ids > store_size(store) - at)
            break;
        for (uint32_t i = 0; i < header.count; i++, at += sizeof ids) {
            if (!store_read(store, at, ids, sizeof ids, err))
                return false;
            add_numbers(out, (uint64_t[]){start, header.node, header.type, ids[0]}, 4, '\n');
        }
    }
    return true;
}

/* The shapes of keys and of values: 4 and 8 are numbers of so many bytes, and t is text. */
static const struct table_shape {
    const char *suffix;
    const char *header;
    const char *key;
    const char *value;
} shapes[] = {
    {"_name_to_id", "name\tid", "t", "4"},
    {"_id_to_name", "id\tname", "4", "t"},
    {"metadata", "key\tversion\tepoch\tpage_size", "t", "484"},
    {"constraints", "label_id\tkey_id\tkind", "44", "4"},
    {"constraint_id_to_key", "id\tlabel_id\tkey_id", "4", "44"},
    {"property_indexes", "label_id\tkey_id", "44", ""},
    {"external_ids", "external_id\tnode", "t", "8"},
    {"internal_ids", "node\texternal_id", "8", "t"},
    {"", "key\tvalue", "t", "t"},
};

static void print_fields(struct buffer *out, const char *shape, struct span bytes)
{
    for (; *shape; shape++) {
        size_t size = *shape == 't' ? bytes.size : (size_t)(*shape - '0');
        if (*shape == 't' || size > bytes.size) {
            escape_add(out, bytes, ESCAPE_PLAIN);
            size = bytes.size;
        } else {
            buffer_printf(out, "%ju",
                          (uintmax_t)(size == 4 ? load_u32(bytes.data) : load_u64(bytes.data)));
        }
        buffer_add_char(out, '\t');
        bytes = span_after(bytes, size);
    }
}

/* Two lists, each a u64 count and then pairs of a u32 id and a u64. */
static void print_statistics(struct catalog_table table, struct buffer *out)
{
    buffer_add_text(out, "kind\tid\tcount\n");
    struct span rest = table.count > 0 ? table.rows[0].value : (struct span){0};
    for (int list = 0; list < 2 && rest.size >= 8; list++) {
        uint64_t count = load_u64(rest.data);
        for (rest = span_after(rest, 8); count > 0 && rest.size >= 12; count--) {
            buffer_printf(out, "%s\t%u\t%ju\n", list == 0 ? "label" : "type", load_u32(rest.data),
                          (uintmax_t)load_u64(rest.data + 4));
            rest = span_after(rest, 12);
        }
    }
}

static bool ends_with(const char *text, const char *suffix)
{
    return strlen(text) >= strlen(suffix) &&
           strcmp(text + strlen(text) - strlen(suffix), suffix) == 0;
}

static void print_table(struct catalog_table table, struct buffer *out)
{
    if (strcmp(table.name, "statistics") == 0) {
        print_statistics(table, out);
        return;
    }
    const struct table_shape *shape = shapes;
    while (!ends_with(table.name, shape->suffix))
        shape++;
    buffer_printf(out, "%s\n", shape->header);
    for (size_t i = 0; i < table.count; i++) {
        print_fields(out, shape->key, table.rows[i].key);
        print_fields(out, shape->value, table.rows[i].value);
        if (!out->failed)
            out->data[out->size - 1] = '\n';
    }
}

bool chunks_print(const struct container *container, size_t index, size_t part, struct buffer *out,
                  struct error *err)
{
    const struct engine *engine = engine_of(container);
    const struct engine *origin = engine_origin(engine);
    if (index == container->chunk_count - 1)
        return external_ids_print(engine->catalog, container->graph, out, err);
    if (index == CHUNK_PROPERTIES)
        return print_entries(engine->stores[STORE_PROPERTIES], part, out, err);
    if (index < FIRST_SIDE)
        return print_records(
            engine_records(engine, index == CHUNK_NODES ? SCOPE_NODES : SCOPE_EDGES), part, out,
            err);
    index -= FIRST_SIDE;
    for (size_t i = 0; i < SIDE_COUNT; i++)
        if (origin->sides[i] && index-- == 0)
            return (i == SIDE_LOG ? log_print : print_adjacency)(origin->sides[i], out, err);
    size_t indexes = fulltext_count(&origin->fulltext);
    if (index < indexes) {
        const struct buffer *text = &fulltext_at(&origin->fulltext, index)->text;
        buffer_add(out, text->data, text->size);
    } else {
        print_table(engine->catalog->tables[index - indexes], out);
    }
    return true;
}
