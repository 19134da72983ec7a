#include "formats/xnet/write/numbering.h"

#include "model/base/search.h"

#include <stdlib.h>

static size_t gap_count(const struct numbering *numbering)
{
    return numbering->gaps.size / sizeof(uint32_t);
}

static uint32_t gap_at(const struct numbering *numbering, size_t index)
{
    return ((const uint32_t *)(const void *)numbering->gaps.data)[index];
}

static void add_gaps(struct buffer *gaps, const struct block *present, size_t index)
{
    const char *end = present->data + present->rows;
    for (const char *at = present->data; (at = memchr(at, 0, (size_t)(end - at))); at++) {
        uint32_t slot = (uint32_t)(index * BLOCK_ROWS + (size_t)(at - present->data));
        buffer_add(gaps, &slot, sizeof slot);
    }
}

bool xnet_numbering_of(const struct graph *graph, struct numbering *numbering, struct error *err)
{
    const struct elements *nodes = &graph->scopes[SCOPE_NODES];
    *numbering = (struct numbering){.slots = nodes->slots};
    if (nodes->count == nodes->slots)
        return true;
    size_t blocks = blocks_for(nodes->slots);
    numbering->gaps_before = calloc(blocks + 1, sizeof *numbering->gaps_before);
    if (!numbering->gaps_before)
        return error_memory(err);
    for (size_t i = 0; i < blocks; i++) {
        struct block *present = column_block(nodes->present, i, err);
        if (!present)
            return false;
        add_gaps(&numbering->gaps, present, i);
        release(present);
        numbering->gaps_before[i + 1] = gap_count(numbering);
    }
    return buffer_ok(&numbering->gaps, err);
}

bool xnet_vertex_number(const struct numbering *numbering, uint64_t slot, uint64_t *number)
{
    *number = slot;
    if (slot >= numbering->slots || !numbering->gaps_before)
        return slot < numbering->slots;
    size_t low = numbering->gaps_before[slot / BLOCK_ROWS];
    size_t end = numbering->gaps_before[slot / BLOCK_ROWS + 1];
    SEARCH_PAST(low, end, i, gap_at(numbering, i) < slot);
    if (low < end && gap_at(numbering, low) == slot)
        return false;
    *number = slot - low;
    return true;
}

bool xnet_numbering_kept(const struct numbering *before, const struct numbering *after)
{
    size_t count = gap_count(before);
    if (after->slots < before->slots || gap_count(after) < count)
        return false;
    struct span first_gaps = {after->gaps.data, before->gaps.size};
    return span_equal(buffer_span(&before->gaps), first_gaps) &&
           (gap_count(after) == count || gap_at(after, count) >= before->slots);
}

void xnet_numbering_free(struct numbering *numbering)
{
    buffer_free(&numbering->gaps);
    free(numbering->gaps_before);
}
