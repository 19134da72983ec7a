/* The entries of properties.store: a header, then a JSON object with an element's properties. */
#ifndef FORMATS_NEXUS_ENGINE_ENTRIES_H
#define FORMATS_NEXUS_ENGINE_ENTRIES_H

#include "formats/nexus/object.h"
#include "formats/nexus/store.h"
#include "model/graph/graph.h"

#define FIRST_ENTRY 1
#define ENTRY_DEAD 0xff /* the other kinds are SCOPE_NODES and SCOPE_EDGES */
#define SEGMENT_BYTES ((uint64_t)256 << 10)

struct __attribute__((packed)) entry_header {
    uint64_t id;
    uint8_t kind;
    uint32_t size;
};

static inline bool entry_header_is_plausible(const struct entry_header *header)
{
    return (header->kind <= SCOPE_EDGES || header->kind == ENTRY_DEAD) && header->size >= 2;
}

/* Finds the entries that start in a range, stepping over junk. Starts as {.store = ...}. */
struct entry_walk {
    const struct store *store;
    uint64_t next; /* the caller sets these two */
    uint64_t limit;
    uint64_t offset; /* this and the next three are of the entry last found */
    struct entry_header header;
    struct span payload;
    struct buffer members;
    struct buffer window;
    uint64_t window_start;
};

/* `*found` is false at the end of the range. */
MUST_CHECK bool entry_walk_next(struct entry_walk *walk, bool *found, struct error *err);
/* Any range of the store, valid until the walk is used again. */
const char *entry_walk_bytes(struct entry_walk *walk, uint64_t offset, uint64_t size,
                             struct error *err);
void entry_walk_free(struct entry_walk *walk);

/* The fast way past an entry that starts right at `next` with the shape given for its kind. */
static inline bool entry_walk_familiar(struct entry_walk *walk,
                                       const struct object_shape shapes[SCOPE_GRAPH])
{
    uint64_t within = walk->next - walk->window_start;
    if (!walk->window.data || walk->next >= walk->limit ||
        within + sizeof walk->header > walk->window.size)
        return false;
    const struct entry_header *header = (const struct entry_header *)(walk->window.data + within);
    struct span payload = {(const char *)(header + 1), header->size};
    const char *end = walk->window.data + walk->window.size;
    struct span values[SHAPE_MEMBERS_MAX];
    if (header->kind > SCOPE_EDGES || payload.size > (size_t)(end - payload.data) ||
        !object_shape_matches(&shapes[header->kind], payload, end, values))
        return false;
    walk->offset = walk->next;
    walk->next += sizeof *header + payload.size;
    walk->header.id = header->id;
    walk->header.kind = header->kind;
    walk->header.size = header->size;
    return true;
}

/* The payloads, as a json column, at `offsets`: a u64 column with 0 for none. */
struct column *entries_column(const struct store *store, enum scope scope,
                              const struct column *offsets, struct error *err);

#endif
