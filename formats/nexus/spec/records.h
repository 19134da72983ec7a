/* The four stores, and the records in them. */
#ifndef FORMATS_NEXUS_SPEC_RECORDS_H
#define FORMATS_NEXUS_SPEC_RECORDS_H

#include "formats/nexus/spec/pages.h"
#include "model/graph/graph.h"

#define NO_POINTER UINT64_MAX
#define RECORD_ALIGNMENT 8
#define NODE_DELETED 1U
#define NODE_EPOCH_SHIFT 8

enum store_id {
    NODES = SCOPE_NODES,
    RELS = SCOPE_EDGES,
    PROPS,
    STRINGS,
    STORE_COUNT
};

struct node_record {
    uint64_t labels;
    uint64_t first_rel;
    uint64_t properties;
    uint32_t flags;
    uint32_t reserved;
};

struct rel_record {
    uint64_t source;
    uint64_t target;
    uint32_t type;
    uint32_t padding;
    uint64_t next_of_source;
    uint64_t next_of_target;
    uint64_t properties;
};

enum value_type {
    VALUE_NULL,
    VALUE_BOOL,
    VALUE_I64,
    VALUE_F64,
    VALUE_STRING,
    VALUE_BLOB,
    VALUE_TYPES
};

struct property {
    uint32_t key;
    enum value_type type;
    uint64_t value; /* its bits, or an offset in strings.store */
};

/* Shared and immutable. */
struct stores {
    struct shared shared;
    struct pages pages[STORE_COUNT];
};

const char *store_file_name(enum store_id store);
struct stores *stores_new(struct error *err); /* empty, with no files */
struct stores *stores_open(const struct folder *folder, struct error *err);

static inline uint64_t stores_count(const struct stores *stores, enum scope scope)
{
    return stores->pages[scope].used / stores->pages[scope].record_size;
}

/* One thread at a time. */
struct records {
    const struct stores *stores;
    struct page_reader readers[STORE_COUNT];
};

void records_begin(struct records *records, const struct stores *stores);
void records_end(struct records *records);

static inline bool records_copy(struct records *records, enum store_id store, uint64_t id,
                                void *out, size_t size, struct error *err)
{
    const char *bytes = page_reader_at(&records->readers[store], id * size, size, err);
    if (bytes)
        memcpy(out, bytes, size);
    return bytes;
}

static inline bool records_node(struct records *records, uint64_t id, struct node_record *node,
                                struct error *err)
{
    return records_copy(records, NODES, id, node, sizeof *node, err);
}

static inline bool records_rel(struct records *records, uint64_t id, struct rel_record *rel,
                               struct error *err)
{
    return records_copy(records, RELS, id, rel, sizeof *rel, err);
}

/* A walk over an element's properties. Of a key that is repeated, the first counts. */
struct chain {
    uint64_t next; /* NO_POINTER at its end */
    uint64_t at;   /* of `property` */
    struct property property;
    uint64_t steps;
    uint64_t landmark; /* a cycle comes back to it */
};

static inline struct chain chain_from(uint64_t pointer)
{
    return (struct chain){.next = pointer, .landmark = NO_POINTER};
}

/* A deleted node's is empty. */
MUST_CHECK bool chain_of(struct records *records, enum scope scope, uint64_t id,
                         struct chain *chain, struct error *err);
MUST_CHECK bool chain_step(struct records *records, struct chain *chain, struct error *err);
/* `text` is valid until the next string is read. */
MUST_CHECK bool records_string(struct records *records, uint64_t offset, struct span *text,
                               struct error *err);

static inline size_t property_size(enum value_type type)
{
    return type == VALUE_NULL ? 16 : 24;
}

static inline bool property_has_string(struct property property)
{
    return property.type == VALUE_STRING || property.type == VALUE_BLOB;
}

static inline uint64_t record_aligned(uint64_t offset)
{
    return offset + -offset % RECORD_ALIGNMENT;
}

uint64_t string_record_size(size_t length);
/* These return the pointer to what they added. */
uint64_t write_string(struct page_writer *strings, struct span text);
uint64_t write_chain(struct page_writer *props, const struct property *properties, size_t count);

#endif
