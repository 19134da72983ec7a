/* Parses and checks numeric ids, and keeps sets of slots. id_parser.h also handles string ids. */
#ifndef MODEL_EDIT_IDS_H
#define MODEL_EDIT_IDS_H

#include "model/graph/graph.h"
#include "model/graph/rows.h"

#include <limits.h>

/* Whether the text is a numeric id. */
bool id_read(struct span text, uint64_t *slot);
/* None of these sets err->line. */
MUST_CHECK bool id_parse(struct span text, uint64_t *slot, struct error *err);
/* An id, or \N for NO_ENDPOINT. */
MUST_CHECK bool id_parse_endpoint(struct span text, uint64_t *slot, struct error *err);

/* Refuses an id that is too far out, in an edit that names `named` elements before it. */
MUST_CHECK bool id_within_reach(const struct elements *elements, uint64_t slot, uint64_t named,
                                struct error *err);
/* ENOENT unless the element is present. */
MUST_CHECK bool id_require(const struct graph *graph, enum scope scope, uint64_t slot,
                           struct error *err);
bool refuse_endpoint(uint64_t node, struct error *err);
/* Refuses a value that several nodes of a key view have, with their names. */
MUST_CHECK bool id_check_not_shared(const struct graph *graph, struct span name, struct error *err);
/* For a string that is no node's id: gives the candidates, the nearest ids, or else `advice`. */
bool refuse_unknown_node(const struct graph *graph, struct span id, const char *advice,
                         struct error *err);
/* row_patch_set for a column of string ids. */
MUST_CHECK bool id_patch_set(struct row_patch *patch, uint64_t slot, struct cell id,
                             struct error *err);

/* The ids that a text has named so far. Starts as {0}. */
struct id_set {
    struct buffer pages; /* for each block up to the highest: NULL, or a bit for each of its rows */
    uint64_t end;        /* one above the highest */
    uint64_t count;
};

/* Refuses an id named twice, and one out of reach. */
MUST_CHECK bool id_set_add(struct id_set *set, const struct elements *elements, uint64_t slot,
                           struct error *err);
void id_set_list(const struct id_set *set, struct buffer *slots);
void id_set_free(struct id_set *set);

static inline bool id_set_has(const struct id_set *set, uint64_t slot)
{
    const uint8_t *page =
        slot < set->end ? ((uint8_t *const *)(void *)set->pages.data)[slot / BLOCK_ROWS] : NULL;
    return page && (page[row_of(slot) / CHAR_BIT] >> slot % CHAR_BIT & 1);
}

#endif
