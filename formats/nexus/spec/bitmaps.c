#include "formats/nexus/spec/bitmaps.h"

#include <errno.h>
#include <roaring/roaring.h>
#include <stdlib.h>

#define COOKIE_WITH_COUNT 12346
#define CONTAINERS_MAX 65536
#define FILE_SIZE_MAX ((uint64_t)1 << 30) /* twice what every id would take */

uint64_t *labels_by_slot(const struct graph *graph, struct error *err)
{
    const struct elements *nodes = &graph->scopes[SCOPE_NODES];
    uint64_t *labels = calloc(nodes->slots + 1, sizeof *labels);
    if (!labels)
        error_memory(err);
    for (size_t index = 0; labels && index < blocks_for(nodes->slots); index++) {
        struct block *present = column_block(nodes->present, index, err);
        struct block *tags =
            present ? column_block_once(mapping_tags(graph, SCOPE_NODES), index, err) : NULL;
        for (uint32_t row = 0; tags && row < tags->rows; row++)
            if (present->data[row])
                labels[index * BLOCK_ROWS + row] = mapping_label_bits(tags, row);
        if (!tags) {
            free(labels);
            labels = NULL;
        }
        release(tags);
        release(present);
    }
    return labels;
}

struct listing {
    struct buffer *ids;
    uint64_t room;
    int64_t last;
};

/* CRoaring does not check the order of what it reads, so nothing but iterating is safe. */
static bool list_id(uint32_t id, void *context)
{
    struct listing *listing = context;
    if (id <= listing->last || listing->room-- == 0)
        return false;
    listing->last = id;
    buffer_add(listing->ids, &id, sizeof id);
    return true;
}

static bool decode(struct span bytes, uint64_t most, struct buffer *ids)
{
    if (bytes.size < 2 * sizeof(uint32_t) ||
        (load_u32(bytes.data) == COOKIE_WITH_COUNT && load_u32(bytes.data + 4) > CONTAINERS_MAX) ||
        roaring_bitmap_portable_deserialize_size(bytes.data, bytes.size) == 0)
        return false;
    roaring_bitmap_t *bitmap = roaring_bitmap_portable_deserialize_safe(bytes.data, bytes.size);
    if (!bitmap)
        return false;
    bool ok = roaring_iterate(bitmap, list_id, &(struct listing){ids, most, -1});
    roaring_bitmap_free(bitmap);
    return ok;
}

bool bitmap_read(const struct file *file, uint64_t most, struct buffer *ids, struct error *err)
{
    size_t size = file->size <= FILE_SIZE_MAX ? (size_t)file->size : 0;
    char *bytes = malloc(size + 1);
    if (!bytes)
        return error_memory(err);
    ids->size = 0;
    bool ok =
        file_read(file, 0, bytes, size, err) &&
        (decode((struct span){bytes, size}, most, ids) ||
         error_set(err, EIO, "%s: it is no Roaring bitmap of these nodes; any edit writes it anew",
                   file->name));
    free(bytes);
    return ok && buffer_ok(ids, err);
}

static void list_members(struct buffer *ids, unsigned label, const uint64_t *labels, uint64_t slots)
{
    for (uint32_t id = 0; id < slots; id++)
        if (labels[id] >> label & 1)
            buffer_add(ids, &id, sizeof id);
}

bool bitmap_agrees(const struct file *file, unsigned label, const uint64_t *labels, uint64_t slots,
                   bool *agrees, struct error *err)
{
    struct buffer listed = {0};
    struct buffer members = {0};
    list_members(&members, label, labels, slots);
    bool read = bitmap_read(file, slots, &listed, err);
    *agrees = read && span_equal(buffer_span(&listed), buffer_span(&members));
    bool ok = (read || err->code == EIO) && buffer_ok(&members, err);
    buffer_free(&listed);
    buffer_free(&members);
    return ok;
}

static bool write_bitmap(unsigned label, const uint64_t *labels, uint64_t slots,
                         const struct folder *into, struct error *err)
{
    struct buffer members = {0};
    list_members(&members, label, labels, slots);
    roaring_bitmap_t *bitmap =
        members.failed
            ? NULL
            : roaring_bitmap_of_ptr(members.size / sizeof(uint32_t), (uint32_t *)members.data);
    buffer_free(&members);
    if (!bitmap)
        return error_memory(err);
    char *bytes = malloc(roaring_bitmap_portable_size_in_bytes(bitmap));
    bool ok = bytes
                  ? folder_write_file(
                        into, index_path(INDEX_BITMAP, label).text,
                        (struct span){bytes, roaring_bitmap_portable_serialize(bitmap, bytes)}, err)
                  : error_memory(err);
    free(bytes);
    roaring_bitmap_free(bitmap);
    return ok;
}

bool bitmaps_update(const struct database *old, const uint64_t *labels, uint64_t slots, bool add,
                    const struct folder *into, struct error *err)
{
    uint64_t wanted = 0;
    for (uint64_t id = 0; add && id < slots; id++)
        wanted |= labels[id];
    for (unsigned label = 0; label < LABELS_MAX; label++) {
        const struct file *file = old->indexes[INDEX_BITMAP][label];
        bool fine = !(wanted >> label & 1);
        if ((file && !bitmap_agrees(file, label, labels, slots, &fine, err)) ||
            (!fine && !write_bitmap(label, labels, slots, into, err)))
            return false;
    }
    return true;
}
