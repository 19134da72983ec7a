/* The fixed-size records of nodes.store and rels.store. */
#ifndef FORMATS_NEXUS_ENGINE_RECORDS_H
#define FORMATS_NEXUS_ENGINE_RECORDS_H

#include "formats/nexus/patch.h"
#include "model/graph/graph.h"

#define RECORD_DELETED 1u
#define RECORD_ALLOCATED 2u /* also keeps a record from being all zeros, which 2.x would lose */

/* A link is a relationship's id plus 1, or 0 for none. */
struct node_record {
    uint64_t labels;
    uint64_t first_link; /* the newest outgoing relationship */
    uint64_t properties; /* the offset of an entry, or 0 */
    uint32_t flags;
    uint32_t reserved;
};

struct __attribute__((packed)) rel_record {
    uint64_t source;
    uint64_t target;
    uint32_t type;
    uint64_t next_link;   /* of the same source */
    uint64_t target_link; /* the target's first_link when this was made; no chain */
    uint64_t properties;  /* as when this was made; the engine never reads it */
    uint32_t flags;
    uint32_t reserved;
};

static inline size_t record_size(enum scope scope)
{
    return scope == SCOPE_NODES ? sizeof(struct node_record) : sizeof(struct rel_record);
}

/* One library of the engine writes all ones for none. */
static inline uint64_t pointer_or_zero(uint64_t pointer)
{
    return pointer == UINT64_MAX ? 0 : pointer;
}

static inline bool entry_is_past(uint64_t pointer, uint64_t store_size)
{
    return pointer_or_zero(pointer) != 0 && pointer >= store_size;
}

/* The records of one store. Borrows it. */
struct records {
    const struct store *store;
    enum scope scope;
    uint64_t count;
};

/* BLOCK_ROWS records, zeros past the count. The caller frees them. */
void *records_block(struct records records, size_t index, struct error *err);
/* The labels or the types of the records. */
struct column *records_tags(struct records records, const struct dictionary *names,
                            struct error *err);
struct column *records_endpoints(struct records records, struct error *err);

/* Copies of the blocks that a save changes. Starts as {.records = ...}. */
struct record_edit {
    struct records records; /* its count grows */
    size_t block_count;
    char **blocks; /* NULL at an index: as in the store */
};

/* A record to change. Those between the last one and a new one become deleted records. */
void *record_edit_at(struct record_edit *edit, uint64_t id, struct error *err);
/* Writes the records that differ from the store's. */
MUST_CHECK bool record_edit_patch(const struct record_edit *edit, struct patch *patch,
                                  struct error *err);
void record_edit_free(struct record_edit *edit);

#endif
