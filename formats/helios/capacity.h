/* How many slots Helios gives a graph that it loads. */
#ifndef FORMATS_HELIOS_CAPACITY_H
#define FORMATS_HELIOS_CAPACITY_H

#include "model/graph/graph.h"

/*
 * Its readers allocate their initial capacity, or else twice that plus one, or else `slots`. It
 * refuses a binary file whose header names another capacity.
 */
static inline uint64_t helios_capacity_for(enum scope scope, uint64_t slots)
{
    if (scope == SCOPE_GRAPH)
        return 1;
    uint64_t initial = scope == SCOPE_NODES ? 128 : 256;
    uint64_t grown = 2 * initial + 1;
    if (slots <= initial)
        return initial;
    return slots < grown ? grown : slots;
}

#endif
