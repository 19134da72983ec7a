/* Maps node slots, which have gaps after a removal, to a file's consecutive vertex numbers. */
#ifndef FORMATS_XNET_WRITE_NUMBERING_H
#define FORMATS_XNET_WRITE_NUMBERING_H

#include "model/graph/graph.h"

struct numbering {
    uint64_t slots;
    struct buffer gaps;  /* a uint32_t for each slot with no node, ascending */
    size_t *gaps_before; /* each block of slots, and the end; NULL if there are none */
};

/* Free it afterwards, also when this fails. */
MUST_CHECK bool xnet_numbering_of(const struct graph *graph, struct numbering *numbering,
                                  struct error *err);
/* False if the slot has no node. */
bool xnet_vertex_number(const struct numbering *numbering, uint64_t slot, uint64_t *number);
/* Whether every node of `before` is in `after`, with the same number. */
bool xnet_numbering_kept(const struct numbering *before, const struct numbering *after);
void xnet_numbering_free(struct numbering *numbering);

#endif
