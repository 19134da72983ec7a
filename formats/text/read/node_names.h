/* The ids of a file's nodes, for finding the slots that its edges name. */
#ifndef FORMATS_TEXT_READ_NODE_NAMES_H
#define FORMATS_TEXT_READ_NODE_NAMES_H

#include "model/graph/dictionary.h"

#define UNRESOLVED UINT32_MAX

/*
 * Most programs count their nodes: 0, 1, 2 or n1, n2, n3. As far as a file does, an id gives its
 * slot without a search, which in a large dictionary would mostly be waiting for memory.
 * Starts as {0}.
 */
struct node_names {
    uint32_t counted; /* the first so many are `stem` and then `first`, `first` + 1, and so on */
    uint32_t first;
    char stem[32];
    size_t stem_size;
    struct dictionary *others; /* in the order of their slots; may be NULL */
};

static inline uint64_t node_names_count(const struct node_names *names)
{
    return names->counted + dictionary_count(names->others);
}

/* The result is in `names` or in `scratch`, which the caller checks. */
struct span node_names_at(const struct node_names *names, uint64_t slot, struct buffer *scratch);
/* `slot` is a new one, or that of the node that has this id already. */
MUST_CHECK bool node_names_add(struct node_names *names, struct span id, uint32_t *slot,
                               struct error *err);
/* For up to DICTIONARY_BATCH ids. An unknown one is UNRESOLVED. */
void node_names_find(const struct node_names *names, const struct span *ids, size_t count,
                     uint32_t *slots);
/* A number without a sign or leading zeros, or UNRESOLVED. */
uint32_t plain_number(struct span text);

#endif
