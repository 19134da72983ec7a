#include "model/graph/parallel_edges.h"

#include "model/base/hash.h"

#include <stdlib.h>

/* Adds to an open hash table in which 0 is no pair. Returns whether the pair was there. */
static bool note_pair(uint64_t *table, size_t mask, struct endpoints ends, bool directed)
{
    bool swap = !directed && ends.source > ends.target;
    uint64_t pair = 1 + (swap ? ends.target << 32 | ends.source : ends.source << 32 | ends.target);
    size_t at = hash_mix(pair + (uintptr_t)table) & mask;
    while (table[at] && table[at] != pair)
        at = (at + 1) & mask;
    bool known = table[at];
    table[at] = pair;
    return known;
}

bool graph_has_parallel_edges(const struct graph *graph, bool *found, struct error *err)
{
    const struct elements *edges = &graph->scopes[SCOPE_EDGES];
    size_t size = 2;
    while (size < edges->count + edges->count / 2 + 1)
        size *= 2;
    uint64_t *table = bounded_calloc(size, sizeof *table);
    bool ok = table || error_memory(err);
    *found = false;
    for (size_t index = 0; ok && !*found && index < blocks_for(edges->slots); index++) {
        struct block *present = column_block_once(edges->present, index, err);
        struct block *ends = present ? column_block_once(graph->endpoints, index, err) : NULL;
        ok = ends;
        for (uint32_t row = 0; ok && !*found && row < ends->rows; row++)
            *found = present->data[row] &&
                     note_pair(table, size - 1, endpoints_of_row(ends, row), graph->directed);
        release(ends);
        release(present);
    }
    free(table);
    return ok;
}
