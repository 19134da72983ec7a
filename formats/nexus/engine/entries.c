#include "formats/nexus/engine/entries.h"

#include "formats/nexus/object.h"

#include <errno.h>
#include <stdlib.h>

#define HEADER_BYTES sizeof(struct entry_header)
#define READ_AHEAD ((uint64_t)1024)
#define GAP_WORTH_READING ((uint64_t)8 << 10)

static bool window_holds(const struct entry_walk *walk, uint64_t offset, uint64_t size)
{
    return offset >= walk->window_start && offset + size <= walk->window_start + walk->window.size;
}

static const char *window_at(const struct entry_walk *walk, uint64_t offset)
{
    return walk->window.data + (offset - walk->window_start);
}

static bool move_window(struct entry_walk *walk, uint64_t offset, uint64_t size, struct error *err)
{
    walk->window.size = 0;
    walk->window_start = offset;
    if (!buffer_room(&walk->window, size))
        return error_memory(err);
    if (!store_read(walk->store, offset, walk->window.data, size, err))
        return false;
    walk->window.size = size;
    return true;
}

/* A header's kind byte never occurs in JSON, so junk that claims a huge size is cut short there. */
static bool reach_payload(struct entry_walk *walk, uint64_t size, bool *reached, struct error *err)
{
    while (!(*reached = window_holds(walk, walk->offset, size))) {
        const char *payload = window_at(walk, walk->offset + HEADER_BYTES);
        const char *end = walk->window.data + walk->window.size;
        for (const char *at = payload; at < end; at++)
            if ((unsigned char)(*at + 1) <= 2)
                return true;
        uint64_t more = 2 * (uint64_t)(end - payload) + SEGMENT_BYTES;
        if (!move_window(walk, walk->offset, size < more ? size : more, err))
            return false;
    }
    return true;
}

bool entry_walk_next(struct entry_walk *walk, bool *found, struct error *err)
{
    uint64_t end = store_size(walk->store);
    struct entry_header *header = &walk->header;
    for (*found = false; walk->next < walk->limit && walk->next + HEADER_BYTES < end;) {
        uint64_t offset = walk->offset = walk->next++;
        if (!window_holds(walk, offset, HEADER_BYTES) &&
            !move_window(walk, offset, walk->limit - offset + READ_AHEAD, err))
            return false;
        memcpy(header, window_at(walk, offset), HEADER_BYTES);
        uint64_t size = HEADER_BYTES + header->size;
        if (!entry_header_is_plausible(header) || size > end - offset)
            continue;
        bool reached;
        if (!reach_payload(walk, size, &reached, err))
            return false;
        walk->payload = (struct span){window_at(walk, offset + HEADER_BYTES), header->size};
        if ((*found = reached && object_scan(walk->payload, &walk->members))) {
            walk->next = offset + size;
            return true;
        }
        if (!buffer_ok(&walk->members, err))
            return false;
    }
    return true;
}

const char *entry_walk_bytes(struct entry_walk *walk, uint64_t offset, uint64_t size,
                             struct error *err)
{
    bool held = window_holds(walk, offset, size) ||
                move_window(walk, offset, size + GAP_WORTH_READING, err);
    return held ? window_at(walk, offset) : NULL;
}

void entry_walk_free(struct entry_walk *walk)
{
    buffer_free(&walk->members);
    buffer_free(&walk->window);
}

struct entry_loader {
    struct column_loader loader;
    struct store *store;
    struct column *offsets;
    enum scope scope;
};

/* Up to the last of the following entries that lie close behind each other. */
static uint64_t run_size(const uint64_t *offsets, size_t count)
{
    uint64_t last = offsets[0];
    for (size_t i = 1; i < count && last - offsets[0] < SEGMENT_BYTES; i++) {
        if (offsets[i] - last <= GAP_WORTH_READING)
            last = offsets[i];
        else if (offsets[i] != 0)
            break;
    }
    return last - offsets[0] + READ_AHEAD;
}

static bool add_payload(const struct entry_loader *loader, struct entry_walk *walk, uint64_t id,
                        const uint64_t *offsets, size_t count, struct block_builder *builder,
                        struct error *err)
{
    uint64_t offset = offsets[0];
    if (!window_holds(walk, offset, HEADER_BYTES) &&
        !move_window(walk, offset, run_size(offsets, count), err))
        return false;
    struct entry_header header;
    memcpy(&header, window_at(walk, offset), sizeof header);
    uint64_t size = HEADER_BYTES + header.size;
    if (header.id != id || header.kind != loader->scope || offset + size > store_size(walk->store))
        return error_set(err, ESTALE, "%s: another program changed it in place; try again",
                         store_name(walk->store));
    if (!window_holds(walk, offset, size) && !move_window(walk, offset, size, err))
        return false;
    block_builder_add(builder,
                      (struct cell){window_at(walk, offset + HEADER_BYTES), header.size, false});
    return true;
}

static struct block *load_payloads(struct column_loader *base, size_t index, struct error *err)
{
    const struct entry_loader *loader = (const struct entry_loader *)base;
    struct block *places = column_block(loader->offsets, index, err);
    if (!places)
        return NULL;
    const uint64_t *offsets = (const uint64_t *)places->data;
    struct entry_walk walk = {.store = loader->store};
    struct block_builder builder = {.type = {KIND_JSON, 1}};
    bool ok = true;
    for (uint32_t row = 0; ok && row < places->rows; row++) {
        if (offsets[row] == 0)
            block_builder_add(&builder, (struct cell){.missing = true});
        else
            ok = add_payload(loader, &walk, (uint64_t)index * BLOCK_ROWS + row, offsets + row,
                             places->rows - row, &builder, err);
    }
    struct block *block = ok ? block_builder_finish(&builder, err) : NULL;
    block_builder_free(&builder);
    entry_walk_free(&walk);
    release(places);
    return block;
}

static void destroy_loader(void *object)
{
    struct entry_loader *loader = object;
    release(loader->store);
    release(loader->offsets);
    free(loader);
}

struct column *entries_column(const struct store *store, enum scope scope,
                              const struct column *offsets, struct error *err)
{
    struct entry_loader *loader = malloc(sizeof *loader);
    if (!loader) {
        error_memory(err);
        return NULL;
    }
    *loader = (struct entry_loader){{.load = load_payloads}, retain(store), retain(offsets), scope};
    shared_init(&loader->loader.shared, destroy_loader);
    struct column *column =
        column_lazy((struct type){KIND_JSON, 1}, offsets->slots, NULL, &loader->loader, err);
    release(loader);
    return column;
}
