/* What the steps of a merge share. merge.c has their order. */
#ifndef MODEL_MERGE_INTERNAL_H
#define MODEL_MERGE_INTERNAL_H

#include "model/diff/describe.h"
#include "model/merge/merge.h"

/* What ours or theirs did to base. */
struct branch {
    struct match match;
    char *changed_elements[SCOPE_COUNT];   /* a flag for each slot of base */
    char *changed_attributes[SCOPE_COUNT]; /* and for each of its attributes */
    char *added[SCOPE_COUNT];              /* for each slot of the branch */
};

/* For one attribute of theirs. */
struct attribute_plan {
    bool takes_type;     /* it is new, or they changed its type */
    struct buffer takes; /* their slots whose values ours gets, in any order */
};

struct scope_plan {
    uint32_t *placed; /* for each slot of theirs: ours's; UNPAIRED if it is removed, or to add */
    struct buffer additions;           /* a slot list of theirs */
    char *removed;                     /* a flag for each slot of ours */
    struct attribute_plan *attributes; /* for each of theirs */
};

struct merging {
    const struct named_graph *versions;
    const char *key;
    struct graph *graphs[VERSIONS];   /* private copies, in which labels get their final names */
    struct branch branches[VERSIONS]; /* none for BASE */
    struct scope_plan scopes[SCOPE_COUNT];
    struct graph *result; /* a working copy */
    struct describer describers[VERSIONS];
    struct comparer comparer;
    struct merge_outcome *outcome;
    struct error *err;
};

static inline enum merge_version merge_other(enum merge_version side)
{
    return side == OURS ? THEIRS : OURS;
}

static inline const char *merge_side_name(enum merge_version side)
{
    return side == OURS ? "ours" : "theirs";
}

static inline const struct elements *merge_elements_of(const struct merging *merging,
                                                       enum merge_version version, enum scope scope)
{
    return &merging->graphs[version]->scopes[scope];
}

/* Base is its side A. */
static inline const struct pairing *merge_pairing(const struct merging *merging,
                                                  enum merge_version side, enum scope scope)
{
    return &merging->branches[side].match.scopes[scope];
}

/* One attribute's value at one element. */
struct spot {
    enum merge_version version;
    const struct attribute *attribute;
    uint64_t slot;
};

/* Compares values of two versions. After a failure, which the describers keep, it says true. */
bool spots_equal(struct merging *merging, struct spot a, struct spot b);
/* Sets the flag in `given` of each slot in `among` whose value is not the default. */
MUST_CHECK bool merge_mark_given(struct merging *merging, enum merge_version version,
                                 const struct attribute *attribute, const char *among, char *given);

/* Each adds a line to the conflicts: about an element, an attribute, or a value. */
void conflict_at(struct merging *merging, enum merge_version version, enum scope scope,
                 uint64_t slot, const char *format, ...) PRINTF_LIKE(5, 6);
void conflict_in(struct merging *merging, enum scope scope, const char *name, const char *format,
                 ...) PRINTF_LIKE(4, 5);
void conflict_of_values(struct merging *merging, enum scope scope, struct spot ours,
                        struct spot theirs);
/* The text follows "ours is VALUE, ". */
void conflict_of_value(struct merging *merging, enum scope scope, struct spot spot,
                       const char *format, ...) PRINTF_LIKE(4, 5);

/* Deciding. */
/* Reverts the graph attributes that a side's other edits updated automatically; see follow.c. */
MUST_CHECK bool merge_reset_followers(struct merging *merging);
MUST_CHECK bool merge_rename_labels(struct merging *merging);
MUST_CHECK bool merge_note_changes(struct merging *merging, enum merge_version side);
/* Treats an edge that theirs gave another string id as a new edge, unless ours changed it. */
MUST_CHECK bool merge_part_renamed_edges(struct merging *merging);
MUST_CHECK bool merge_check_parallel_edges(struct merging *merging);
MUST_CHECK bool merge_place_counterparts(struct merging *merging);
MUST_CHECK bool merge_plan(struct merging *merging);

/* Building the result, which can meet more conflicts. */
MUST_CHECK bool merge_elements(struct merging *merging, enum scope scope);
MUST_CHECK bool merge_values(struct merging *merging, enum scope scope);
MUST_CHECK bool merge_follow(struct merging *merging); /* last: see rules.follow */

/* Parts of merge_elements: before removals, after them, and at the end. */
MUST_CHECK bool merge_reuse_ids(struct merging *merging, enum scope scope);
MUST_CHECK bool merge_add_elements(struct merging *merging, enum scope scope);
MUST_CHECK bool merge_tell_new_ids(struct merging *merging, enum scope scope);

/* Parts of merge_values: before and after the column in `place` takes values from `incoming`. */
MUST_CHECK bool merge_add_labels(struct merging *merging, enum scope scope, const char *name,
                                 const struct column *incoming, struct column **place);
MUST_CHECK bool merge_remove_labels(struct merging *merging, enum scope scope, const char *name,
                                    const char *present, struct column **place);

#endif
