/* Adding and removing the nodes and edges of a working copy. */
#ifndef MODEL_EDIT_STRUCTURE_H
#define MODEL_EDIT_STRUCTURE_H

#include "model/edit/ids.h"
#include "model/graph/rules.h"
#include "model/graph/slot_set.h"

/* Gives every column of the scope at least `slots`. The new ones are not present. */
MUST_CHECK bool structure_grow(struct graph *work, enum scope scope, uint64_t slots,
                               const struct rules *rules, struct error *err);
/* The same for one attribute, which may be out of step with its scope. */
MUST_CHECK bool structure_grow_attribute(struct attribute *attribute, uint64_t slots,
                                         const struct rules *rules, struct error *err);
/* The listed slots, none of them present, become elements with default values. */
MUST_CHECK bool structure_add(struct graph *work, enum scope scope, const struct buffer *slots,
                              const struct rules *rules, struct error *err);
/* Marks the listed slots, which must be present, as absent. Nothing else changes. */
MUST_CHECK bool structure_hide(struct graph *work, enum scope scope, const struct buffer *slots,
                               struct error *err);
/* As structure_hide, and nodes take their edges with them. */
MUST_CHECK bool structure_remove(struct graph *work, enum scope scope, const struct buffer *slots,
                                 struct error *err);
/* The same for the slots that a bool column marks, in a few bits of memory for each. */
MUST_CHECK bool structure_remove_chosen(struct graph *work, enum scope scope,
                                        const struct column *chosen, struct error *err);

/* How a set of ids differs from the elements that are present: two slot lists. */
struct turnover {
    struct buffer added;
    struct buffer removed;
};

MUST_CHECK bool turnover_to(const struct id_set *wanted, const struct elements *elements,
                            struct turnover *turnover, struct error *err);
/* Adds what that finds in one block. */
MUST_CHECK bool turnover_in_block(const struct id_set *wanted, const struct elements *elements,
                                  size_t index, struct turnover *turnover, struct error *err);
MUST_CHECK bool turnover_apply(const struct turnover *turnover, struct graph *work,
                               enum scope scope, const struct rules *rules, struct error *err);
void turnover_free(struct turnover *turnover);

/* One above the highest id that is present; with string ids, the slot after the last. */
MUST_CHECK bool structure_next_id(const struct elements *elements, uint64_t *slot,
                                  struct error *err);
/* The first id for new elements that were given none. `rules` may be NULL. */
MUST_CHECK bool structure_fresh_id(const struct elements *elements, const struct rules *rules,
                                   uint64_t *slot, struct error *err);

/* The nodes that an edge may join. */
struct node_set {
    struct slot_set some; /* without `words` if it has them all */
    uint64_t slots;
    const struct graph *named; /* the graph, if its ids are strings */
};

MUST_CHECK bool node_set_load(struct node_set *nodes, const struct graph *graph, struct error *err);
void node_set_free(struct node_set *nodes);

static inline bool node_set_has(const struct node_set *nodes, uint64_t slot)
{
    return nodes->some.words ? slot_set_has(&nodes->some, slot) : slot < nodes->slots;
}

/* Whether some edge of `graph` has an end that is not in the set. */
MUST_CHECK bool node_set_misses_an_end(const struct node_set *nodes, const struct graph *graph,
                                       bool *misses, struct error *err);
/* Refuses an end that is no node or side of a hyperedge, unless it is as in `old` (or NULL). */
MUST_CHECK bool node_set_joins(const struct node_set *nodes, struct endpoints pair,
                               const struct endpoints *old, struct error *err);

#endif
