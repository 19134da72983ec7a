#include "formats/nexus/spec/records.h"

#include "formats/io/crc32c.h"
#include "formats/nexus/store.h"

#include <errno.h>
#include <stdlib.h>
#include <zlib.h>

#define TYPE_AT 4
#define VALUE_AT 8
#define PROPERTY_MAX 24
#define VARINT_MAX 9
#define POINTER_END ((uint64_t)1 << 48) /* no store is that long */

_Static_assert(sizeof(struct node_record) == 32 && sizeof(struct rel_record) == 48, "as on disk");

const char *store_file_name(enum store_id store)
{
    static const char *const names[] = {"nodes.store", "rels.store", "props.store",
                                        "strings.store"};
    return names[store];
}

static void destroy_stores(void *object)
{
    struct stores *stores = object;
    for (enum store_id store = 0; store < STORE_COUNT; store++)
        release(stores->pages[store].file);
    free(stores);
}

struct stores *stores_new(struct error *err)
{
    struct stores *stores = shared_new(sizeof *stores, destroy_stores, err);
    if (!stores)
        return NULL;
    stores->pages[NODES].record_size = sizeof(struct node_record);
    stores->pages[RELS].record_size = sizeof(struct rel_record);
    stores->pages[PROPS].record_size = stores->pages[STRINGS].record_size = 1;
    return stores;
}

struct stores *stores_open(const struct folder *folder, struct error *err)
{
    struct stores *stores = stores_new(err);
    bool ok = stores;
    for (enum store_id store = 0; ok && store < STORE_COUNT; store++)
        ok = pages_open(&stores->pages[store], folder, store_file_name(store), err);
    ok = ok && pages_measure(stores->pages, STORE_COUNT, err);
    for (enum scope scope = 0; ok && scope < SCOPE_GRAPH; scope++)
        if (stores_count(stores, scope) > SLOTS_MAX)
            ok = error_set(err, EFBIG, "%s: it has over %ju records; split the graph",
                           stores->pages[scope].file->name, (uintmax_t)SLOTS_MAX);
    if (!ok) {
        release(stores);
        return NULL;
    }
    for (enum store_id store = PROPS; store < STORE_COUNT; store++)
        stores->pages[store].used = record_aligned(stores->pages[store].used);
    return stores;
}

void records_begin(struct records *records, const struct stores *stores)
{
    records->stores = stores;
    for (enum store_id store = 0; store < STORE_COUNT; store++)
        records->readers[store] = (struct page_reader){.pages = &stores->pages[store]};
}

void records_end(struct records *records)
{
    for (enum store_id store = 0; store < STORE_COUNT; store++)
        page_reader_free(&records->readers[store]);
}

bool chain_of(struct records *records, enum scope scope, uint64_t id, struct chain *chain,
              struct error *err)
{
    struct node_record node;
    struct rel_record rel;
    if (scope == SCOPE_NODES ? !records_node(records, id, &node, err)
                             : !records_rel(records, id, &rel, err))
        return false;
    if (scope == SCOPE_NODES)
        *chain = chain_from(node.flags & NODE_DELETED ? NO_POINTER : node.properties);
    else
        *chain = chain_from(rel.properties);
    return true;
}

/* The last record may be all zeros, and so start where the used part ends. */
static bool is_property_pointer(const struct pages *props, uint64_t pointer)
{
    return pointer % RECORD_ALIGNMENT == 0 && pointer <= props->used;
}

/* Zero says nothing, since it is also what the padding of the other reading gives. */
static bool looks_like_pointer(uint64_t bits)
{
    return bits == NO_POINTER || (bits != 0 && bits % RECORD_ALIGNMENT == 0 && bits < POINTER_END);
}

/*
 * The specification's table puts a bool's pointer right after its byte, and its sizes pad first.
 * The record's own bytes must decide: if the store's size did, a save could change the chain.
 */
static uint64_t pointer_after_bool(const char *record)
{
    uint64_t padded = load_u64(record + VALUE_AT + sizeof(uint64_t));
    uint64_t packed = load_u64(record + VALUE_AT + 1);
    return !looks_like_pointer(padded) && looks_like_pointer(packed) ? packed : padded;
}

bool chain_step(struct records *records, struct chain *chain, struct error *err)
{
    const struct pages *props = &records->stores->pages[PROPS];
    uint64_t at = chain->next;
    if (!is_property_pointer(props, at))
        return pages_damaged(props, chain->at, err, "the property pointer %ju is out of range",
                             (uintmax_t)at);
    if (at == chain->landmark)
        return pages_damaged(props, at, err, "the property pointers form a cycle");
    if ((chain->steps & (chain->steps + 1)) == 0)
        chain->landmark = at;
    chain->steps++;
    const char *record = page_reader_at(&records->readers[PROPS], at, PROPERTY_MAX, err);
    if (!record)
        return false;
    unsigned type = (unsigned char)record[TYPE_AT];
    if (type >= VALUE_TYPES)
        return pages_damaged(props, at, err, "a property has the unknown type %u", type);
    chain->at = at;
    chain->property = (struct property){load_u32(record), type, 0};
    chain->next = load_u64(record + property_size(type) - sizeof chain->next);
    if (type == VALUE_BOOL) {
        chain->property.value = record[VALUE_AT] != 0;
        chain->next = pointer_after_bool(record);
    } else if (type != VALUE_NULL) {
        chain->property.value = load_u64(record + VALUE_AT);
    }
    return true;
}

/* Returns how many bytes it took, or 0. */
static size_t read_varint(const char *bytes, uint64_t *value)
{
    *value = 0;
    for (size_t i = 0; i < VARINT_MAX; i++) {
        *value |= (uint64_t)(bytes[i] & 0x7f) << 7 * i;
        if (!(bytes[i] & 0x80))
            return i + 1;
    }
    return 0;
}

static size_t make_varint(char bytes[VARINT_MAX + 1], uint64_t value)
{
    size_t size = 0;
    for (; value >= 0x80; value >>= 7)
        bytes[size++] = (char)(value | 0x80);
    bytes[size] = (char)value;
    return size + 1;
}

bool records_string(struct records *records, uint64_t offset, struct span *text, struct error *err)
{
    struct page_reader *reader = &records->readers[STRINGS];
    uint64_t capacity = pages_capacity(reader->pages);
    if (offset >= capacity || offset % RECORD_ALIGNMENT != 0)
        return pages_damaged(reader->pages, 0, err, "the string pointer %ju is out of range",
                             (uintmax_t)offset);
    const char *bytes = page_reader_at(reader, offset, VARINT_MAX, err);
    if (!bytes)
        return false;
    uint64_t length;
    size_t head = read_varint(bytes, &length);
    if (head == 0 || head + length + sizeof(uint32_t) > capacity - offset ||
        length > reader->pages->used)
        return pages_damaged(reader->pages, offset, err, "a string runs past the end");
    if (!(bytes = page_reader_at(reader, offset + head, length + sizeof(uint32_t), err)))
        return false;
    *text = (struct span){bytes, length};
    uint32_t checksum = load_u32(bytes + length);
    return checksum == crc32c(*text) || checksum == crc32_z(0, (const Bytef *)bytes, length) ||
           pages_damaged(reader->pages, offset, err, "a string has a wrong checksum");
}

uint64_t string_record_size(size_t length)
{
    return record_aligned(make_varint((char[VARINT_MAX + 1]){0}, length) + length +
                          sizeof(uint32_t));
}

uint64_t write_string(struct page_writer *strings, struct span text)
{
    static const char padding[RECORD_ALIGNMENT];
    uint64_t offset = strings->size;
    char head[VARINT_MAX + 1];
    uint32_t checksum = crc32c(text);
    page_writer_add(strings, head, make_varint(head, text.size));
    page_writer_add(strings, text.data, text.size);
    page_writer_add(strings, &checksum, sizeof checksum);
    page_writer_add(strings, padding, record_aligned(strings->size) - strings->size);
    return offset;
}

uint64_t write_chain(struct page_writer *props, const struct property *properties, size_t count)
{
    uint64_t first = count > 0 ? props->size : NO_POINTER;
    for (size_t i = 0; i < count; i++) {
        size_t size = property_size(properties[i].type);
        uint64_t words[] = {properties[i].key | (uint64_t)properties[i].type << 8 * TYPE_AT,
                            properties[i].value, 0};
        words[size / sizeof *words - 1] = i + 1 < count ? props->size + size : NO_POINTER;
        page_writer_add(props, words, size);
    }
    return first;
}
