/* The one pass at opening: which elements and keys there are, and whether their pointers hold. */
#ifndef FORMATS_NEXUS_SPEC_SCAN_H
#define FORMATS_NEXUS_SPEC_SCAN_H

#include "formats/nexus/census.h"
#include "formats/nexus/spec/records.h"

/* Shared. A bit for each node. */
struct node_set {
    struct shared shared;
    uint64_t words[];
};

/* Starts as {0}. */
struct spec_scan {
    struct census keys[SCOPE_GRAPH]; /* each key is the four bytes of its id */
    uint64_t absent[SCOPE_GRAPH];    /* deleted nodes; relationships that have one as an end */
    struct node_set *deleted;
    uint64_t live_property_bytes;
};

/* Also moves the stores' `used` past records that end in zeros. */
MUST_CHECK bool scan_stores(struct spec_scan *scan, struct stores *stores, struct error *err);
void scan_free(struct spec_scan *scan);

static inline bool rel_dangles(const struct rel_record *rel, const struct node_set *deleted)
{
    return (deleted->words[rel->source / 64] >> rel->source % 64 |
            deleted->words[rel->target / 64] >> rel->target % 64) &
           1;
}

#endif
