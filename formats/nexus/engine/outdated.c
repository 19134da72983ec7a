#include "formats/nexus/engine/outdated.h"

#include "formats/nexus/engine/entries.h"
#include "model/graph/rows.h"

#include <errno.h>

#define EMPTY_OBJECT "{}"

struct blanking {
    const struct engine *old;
    struct patch *patch;
    struct entry_walk walk;
};

static bool blank(struct blanking *job, struct outdated_entry entry, struct error *err)
{
    struct entry_header header;
    size_t lead = strlen(EMPTY_OBJECT);
    const char *bytes = entry_walk_bytes(&job->walk, entry.offset, sizeof header + lead, err);
    if (!bytes)
        return false;
    memcpy(&header, bytes, sizeof header);
    uint64_t payload = entry.offset + sizeof header;
    if (header.id != entry.id || header.kind != entry.scope || header.size < lead ||
        payload + header.size > store_size(job->walk.store))
        return error_set(err, ESTALE, "%s: another program changed it in place; redo the edit",
                         store_name(job->walk.store));
    if (memcmp(bytes + sizeof header, EMPTY_OBJECT, lead) == 0)
        return true;
    /* With their headers, neighbours are one write. But closing a gap writes a header too. */
    if (!job->old->has_junk)
        patch_write(job->patch, entry.offset, &header, sizeof header);
    patch_write(job->patch, payload, EMPTY_OBJECT, lead);
    patch_fill(job->patch, payload + lead, payload + header.size, ' ');
    return true;
}

static bool blank_current(struct blanking *job, enum scope scope, const struct buffer *slots,
                          struct error *err)
{
    struct row_reader reader = {.column = job->old->offsets[scope]};
    bool ok = buffer_ok(slots, err);
    for (size_t i = 0; ok && i < slot_list_count(slots); i++) {
        uint64_t slot = slot_list_at(slots, i);
        if (slot >= reader.column->slots)
            break;
        const struct block *offsets = row_reader_at(&reader, slot, err);
        uint64_t offset = offsets ? ((const uint64_t *)offsets->data)[row_of(slot)] : 0;
        ok = offsets && (offset == 0 ||
                         blank(job, (struct outdated_entry){offset, (uint32_t)slot, scope}, err));
    }
    row_reader_free(&reader);
    return ok;
}

bool outdated_blank(const struct engine *old, const struct buffer slots[SCOPE_GRAPH],
                    struct patch *patch, struct error *err)
{
    struct blanking job = {old, patch, {.store = old->stores[STORE_PROPERTIES]}};
    const struct buffer *list = &engine_origin(old)->outdated;
    const struct outdated_entry *entries = (const struct outdated_entry *)list->data;
    bool ok = blank_current(&job, SCOPE_NODES, &slots[SCOPE_NODES], err) &&
              blank_current(&job, SCOPE_EDGES, &slots[SCOPE_EDGES], err);
    for (size_t i = 0; ok && i < list->size / sizeof *entries; i++)
        if (slot_list_has(&slots[entries[i].scope], entries[i].id))
            ok = blank(&job, entries[i], err);
    entry_walk_free(&job.walk);
    return ok;
}
