/* Finds what a save must change in each element. Blocks that both graphs share are not read. */
#ifndef FORMATS_NEXUS_DELTA_H
#define FORMATS_NEXUS_DELTA_H

#include "formats/nexus/mapping.h"
#include "model/edit/ids.h"

struct property_change {
    const char *key;
    enum kind kind;
    struct cell cell; /* missing: the property goes */
};

struct element_state {
    bool present;
    uint64_t tags; /* a node's label bits; a relationship's type id */
    struct endpoints ends;
};

struct element_change {
    enum scope scope;
    uint64_t slot;
    struct element_state before; /* the rest of each is 0 unless it is present */
    struct element_state after;
    /* Sorted by key. All that an added element has; none for one that is removed. */
    const struct property_change *properties;
    size_t property_count;
};

typedef bool delta_visitor(void *context, const struct element_change *change, struct error *err);

/* By rising slot. `after` has passed nexus_rules.complete. */
MUST_CHECK bool delta_walk(const struct graph *before, const struct graph *after, enum scope scope,
                           delta_visitor *visit, void *context, struct error *err);
const struct property_change *delta_property(const struct element_change *change, struct span key);
/* Adds the JSON object `old`, which may be empty, with the changes made and all else as spelled. */
MUST_CHECK bool delta_apply(struct buffer *out, const struct element_change *change,
                            struct span old, struct error *err);

#endif
