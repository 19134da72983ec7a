#include "formats/nexus/patch.h"

static void start_write(struct patch *patch, uint64_t offset)
{
    patch->last = patch->writes.size;
    buffer_add(&patch->writes, &(struct write){.offset = offset}, sizeof(struct write));
}

void patch_write(struct patch *patch, uint64_t offset, const void *data, size_t size)
{
    struct write last = {0};
    if (size == 0 || patch->writes.failed)
        return;
    if (patch->writes.size > 0)
        memcpy(&last, patch->writes.data + patch->last, sizeof last);
    if (last.size == 0 || last.offset + last.size != offset) {
        start_write(patch, offset);
        last = (struct write){.offset = offset};
    }
    buffer_add(&patch->writes, data, size);
    last.size += size;
    if (!patch->writes.failed)
        memcpy(patch->writes.data + patch->last, &last, sizeof last);
    if (patch->end < offset + size)
        patch->end = offset + size;
}

void patch_fill(struct patch *patch, uint64_t from, uint64_t to, char byte)
{
    char filler[256];
    memset(filler, byte, sizeof filler);
    for (; from < to; from += sizeof filler)
        patch_write(patch, from, filler, to - from < sizeof filler ? to - from : sizeof filler);
}

void patch_barrier(struct patch *patch)
{
    start_write(patch, 0);
}

struct store *patch_result(const struct patch *patch, struct error *err)
{
    uint64_t size = store_size(patch->store);
    if (patch->writes.size == 0)
        return retain(patch->store);
    return store_successor(patch->store, size > patch->end ? size : patch->end, err);
}

void patch_free(struct patch *patch)
{
    buffer_free(&patch->writes);
}
