/*
 * What a save has to do: how a graph differs from the store that it was opened from.
 *
 * Every save starts from that store, never from the last save, so what the tree does not show
 * (an edge's attributes in a slice, say) comes back when an edit is undone.
 */
#ifndef FORMATS_ANNNET_SAVE_PLAN_H
#define FORMATS_ANNNET_SAVE_PLAN_H

#include "formats/annnet/store/edge_reader.h"
#include "model/base/number.h"
#include "model/graph/rows.h"

/* What happened to a node, an edge or a slice. A slot can be both GONE and NEW. */
enum change {
    CHANGE_GONE = 1 << 0,
    CHANGE_NEW = 1 << 1,
    CHANGE_ID = 1 << 2,
    CHANGE_VALUES = 1 << 3,
    CHANGE_SLICES = 1 << 4,
    CHANGE_LAYERS = 1 << 5,
    CHANGE_WEIGHT = 1 << 6,
    CHANGE_DIRECTION = 1 << 7,
    CHANGE_ENDS = 1 << 8,
    CHANGE_SHAPE = 1 << 9, /* between pair and hyperedge */
    CHANGE_COEFFICIENTS = 1 << 10,
    CHANGE_END_IDS = 1 << 11,
    /* These two hold for every row of a scope, or for none. */
    CHANGE_NUMBERING = 1 << 12,
    CHANGE_SLICE_IDS = 1 << 13,
};

#define CHANGES_EVERYWHERE (CHANGE_NUMBERING | CHANGE_SLICE_IDS)
#define CHANGES_OF_TERMS (CHANGE_ENDS | CHANGE_LAYERS | CHANGE_END_IDS)
#define CHANGES_OF_COLUMN                                                                          \
    (CHANGE_ENDS | CHANGE_LAYERS | CHANGE_WEIGHT | CHANGE_DIRECTION | CHANGE_COEFFICIENTS)

/* The rows or the columns of the matrix: what is removed leaves no gap, and new ones go last. */
struct numbering {
    struct buffer removed; /* int64_t, rising */
    int64_t first_new;
    int64_t end;
};

/* A node in a layer. */
struct placement {
    uint32_t node;
    int32_t layer;
    bool added;
    int64_t entity; /* where it is added as one */
};

struct membership_change {
    uint32_t slot;
    int32_t slice;
    bool was_in;
    bool is_in;
    float weight;
};

struct plan {
    struct store *store;
    const struct graph *before;
    const struct graph *after;
    struct bundle *bundle;     /* being written */
    const struct graph *saved; /* these two are of the last save */
    const struct bundle *saved_bundle;

    uint64_t slots[SCOPE_COUNT];    /* for SCOPE_GRAPH, slices */
    uint16_t *changes[SCOPE_COUNT]; /* for each slot */
    unsigned any[SCOPE_COUNT];      /* all of those together */
    struct cells ids[SCOPE_GRAPH];
    struct dictionary *new_ids[SCOPE_GRAPH];
    char number[NUMBER_TEXT_MAX];

    struct dictionary *slices;              /* as they are to be */
    struct buffer memberships[SCOPE_GRAPH]; /* by slot, then slice */
    struct dictionary *layers;              /* the store's, and new ones */
    struct buffer placements;               /* of nodes that are new or moved; by node, layer */
    struct entity_finder entities;
    const struct an_table *presence;
    const struct cells *presence_layers;
    struct numbering numbering[SCOPE_GRAPH];
    int64_t node_entities;     /* for the manifest */
    int64_t rows[TABLE_COUNT]; /* of each table that was written, or -1 */

    /* The last edge that an_plan_edge read. */
    const struct an_table *hyperedges;
    struct edge edge;
    struct cell declared_weight, declared_direction;
    struct row_reader endpoints, old_endpoints, weight, directed, edge_layers, coefficients;
    struct buffer scratch;
};

/* Finds the elements that came, went or were renamed. Free it whatever this returns. */
MUST_CHECK bool an_plan_begin(struct plan *plan, struct store *store, const struct graph *before,
                              const struct graph *after, struct error *err);
/* In this order; together they refuse whatever the tables could not hold. */
MUST_CHECK bool an_plan_slices(struct plan *plan, struct error *err);
MUST_CHECK bool an_plan_entities(struct plan *plan, struct error *err);
MUST_CHECK bool an_plan_edges(struct plan *plan, struct error *err);
void an_plan_free(struct plan *plan);

static inline void an_mark(struct plan *plan, enum scope scope, uint64_t slot, unsigned changes)
{
    plan->changes[scope][slot] |= (uint16_t)changes;
    plan->any[scope] |= changes;
}

/* Whether the graph being saved has the element. */
static inline bool an_stays(const struct plan *plan, enum scope scope, uint64_t slot)
{
    unsigned changes = plan->changes[scope][slot];
    return changes & CHANGE_NEW ||
           (!(changes & CHANGE_GONE) && an_listed(plan->store, scope, slot));
}

/* Marks the elements that were there before and differ in two columns, either of them NULL. */
MUST_CHECK bool an_mark_changed(struct plan *plan, enum scope scope, const struct column *before,
                                const struct column *after, unsigned change, struct error *err);
MUST_CHECK bool an_mark_attribute(struct plan *plan, enum scope scope, const char *name,
                                  unsigned change, struct error *err);
struct span an_plan_id(struct plan *plan, enum scope scope, uint64_t slot); /* until the next */
/* Sets EINVAL, naming the element. Returns false. */
bool an_refuse(struct plan *plan, enum scope scope, uint64_t slot, struct error *err,
               const char *format, ...) PRINTF_LIKE(5, 6);

int64_t an_renumber(const struct numbering *numbering, int64_t index); /* -1 if it was removed */
void an_numbering_finish(struct numbering *numbering, int64_t old_end);

/* The first change, in `plan->memberships`, that is not before this slot and slice. */
size_t an_membership_place(const struct plan *plan, enum scope scope, uint32_t slot, int32_t slice);

static inline size_t an_membership_count(const struct plan *plan, enum scope scope)
{
    return plan->memberships[scope].size / sizeof(struct membership_change);
}

static inline struct membership_change *an_memberships(const struct plan *plan, enum scope scope)
{
    return (struct membership_change *)(void *)plan->memberships[scope].data;
}

struct placements {
    struct placement *at;
    struct placement *end;
};

struct placements an_placements_of(const struct plan *plan, uint32_t node);
/* Whether a node that is not gone leaves a layer. */
bool an_leaves_layer(const struct plan *plan, uint32_t node, int32_t layer);
bool an_is_in_layer(const struct plan *plan, uint32_t node, int32_t layer);
/* Its row in the matrix that is written, or -1. */
int64_t an_entity_of(const struct plan *plan, uint32_t node, int32_t layer);
/* Reads a JSON list of coordinates. `scope` and `slot` are for the refusal. */
MUST_CHECK bool an_plan_layer(struct plan *plan, enum scope scope, uint64_t slot, struct span list,
                              int32_t *layer, struct error *err);
int32_t an_only_layer(const struct plan *plan, uint32_t node); /* or NO_LAYER */

/* Fills `plan->edge` from the graph being saved. */
MUST_CHECK bool an_plan_edge(struct plan *plan, uint64_t slot, struct error *err);

#endif
