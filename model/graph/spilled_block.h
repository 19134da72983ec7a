/* A stand-in for an edited block whose cells wait in a spill file. Only columns hold them. */
#ifndef MODEL_GRAPH_SPILLED_BLOCK_H
#define MODEL_GRAPH_SPILLED_BLOCK_H

#include "model/base/spill.h"
#include "model/graph/block.h"

static inline bool block_is_spilled(const struct block *block)
{
    return !block->data;
}

/* The stand-in has the block's serial. NULL if there is no room, on disk or in memory. */
struct block *block_spill(const struct block *block, struct spill *spill);
/* The block that it stands for, through the cache, which only takes it if `keep`. */
struct block *spilled_block_load(const struct block *stand_in, bool keep, struct error *err);
size_t spilled_block_bytes(const struct block *stand_in); /* on disk */

#endif
