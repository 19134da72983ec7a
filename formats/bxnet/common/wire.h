/* The fixed-size records of the format. The host is little-endian, so they are read as they lie. */
#ifndef FORMATS_BXNET_COMMON_WIRE_H
#define FORMATS_BXNET_COMMON_WIRE_H

#include "model/base/buffer.h"
#include "model/graph/graph.h"

#define HEADER_MAGIC "ZXNETFMT"
#define FOOTER_MAGIC "ZXFOOTER"
#define MAGIC_SIZE 8
#define CHUNK_ID_SIZE 4

#define HEADER_DIRECTED 1u
#define DESCRIPTOR_DICTIONARY 1u
#define DESCRIPTOR_IN_MEMORY_ONLY 6u
#define DESCRIPTOR_WEIGHTS 8u
#define MISSING_STRING UINT32_MAX

/* A payload is made of fields (the specification's "blocks"): a u64 size, then that many bytes. */
#define FIELD_PREFIX sizeof(uint64_t)

/* Nodes and edges: the scopes that have a count, a capacity and active bytes. */
#define COUNTED_SCOPES 2

enum codec {
    CODEC_PLAIN,
    CODEC_BGZF,
};

/* Add a scope to CHUNK_ACTIVE, CHUNK_DECLARATIONS or CHUNK_VALUES to get that scope's chunk. */
enum chunk_number {
    CHUNK_META,
    CHUNK_ACTIVE,
    CHUNK_DECLARATIONS = CHUNK_ACTIVE + COUNTED_SCOPES,
    CHUNK_VALUES = CHUNK_DECLARATIONS + SCOPE_COUNT,
    CHUNK_COUNT = CHUNK_VALUES + SCOPE_COUNT,
};

struct wire_header {
    char magic[MAGIC_SIZE];
    uint16_t major;
    uint16_t minor;
    uint32_t patch;
    uint32_t codec;
    uint32_t flags;
    uint64_t reserved;
    uint64_t counts[COUNTED_SCOPES];
    uint64_t capacities[COUNTED_SCOPES];
};

struct wire_chunk {
    char id[CHUNK_ID_SIZE];
    uint32_t flags;
    uint64_t size;
};

struct wire_meta {
    uint8_t directed;
    uint8_t reserved[7];
    uint64_t counts[COUNTED_SCOPES];
    uint64_t capacities[COUNTED_SCOPES];
    uint64_t attribute_counts[SCOPE_COUNT];
};

struct wire_count {
    uint32_t count;
    uint32_t reserved;
};

struct wire_descriptor {
    uint8_t type;
    uint8_t reserved_byte;
    uint16_t flags;
    uint32_t dimension;
    uint32_t width;
    uint32_t reserved;
    uint64_t capacity;
};

struct wire_label {
    int32_t code;
    uint32_t size;
};

struct wire_locator {
    char id[CHUNK_ID_SIZE];
    uint32_t flags;
    uint64_t offset;
    uint64_t size;
};

struct wire_footer {
    char magic[MAGIC_SIZE];
    uint32_t chunk_count;
    uint32_t reserved;
    struct wire_locator directory[16];
    uint64_t counts[COUNTED_SCOPES];
    uint64_t attribute_counts[SCOPE_COUNT];
    uint32_t crc;
    uint8_t reserved_tail[68];
};

_Static_assert(sizeof(struct wire_header) == 64, "no padding");
_Static_assert(sizeof(struct wire_chunk) == 16, "no padding");
_Static_assert(sizeof(struct wire_meta) == 64, "no padding");
_Static_assert(sizeof(struct wire_descriptor) == 24, "no padding");
_Static_assert(sizeof(struct wire_footer) == 512, "no padding");

const char *bx_chunk_id(size_t chunk);
/* False for a type id that no file may hold. */
bool bx_descriptor_kind(const struct wire_descriptor *descriptor, enum kind *kind);
/* Leaves the reserved bytes and unrelated flags alone. The kind is one that the rules allow. */
void bx_descriptor_set_type(struct wire_descriptor *descriptor, struct type type);

#endif
