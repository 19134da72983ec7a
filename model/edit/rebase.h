/*
 * What the parts of edit_rebase share. It combines two edits made from one base graph: "ours" led
 * to `edited`, and "theirs" to `current`.
 */
#ifndef MODEL_EDIT_REBASE_H
#define MODEL_EDIT_REBASE_H

#include "model/edit/structure.h"

/* What one side did to the elements of a scope. */
struct rebase_side {
    const struct graph *graph;
    const struct elements *elements;
    struct turnover turnover;
    struct buffer rewired; /* a slot list */
    struct buffer named;   /* the slots whose string id differs, present or not */
    struct buffer unnamed; /* those of them that had an id before */
};

struct rebase {
    enum scope scope;
    const struct graph *base;
    struct rebase_side ours;
    struct rebase_side theirs;
    struct graph *work; /* of current, with our elements already added and removed */
    const struct rules *rules;
};

MUST_CHECK bool rebase_survey_ids(const struct rebase *rebase, struct rebase_side *side,
                                  struct error *err);
MUST_CHECK bool rebase_ids(const struct rebase *rebase, struct error *err);
MUST_CHECK bool rebase_attribute(const struct rebase *rebase, const char *name, struct error *err);
/* `what` is what the other edit did to the element. */
bool refuse_overlap(const struct rebase *rebase, const char *what, uint64_t slot,
                    struct error *err);
/* Refuses a change to an element that `other` removed, or that it alone rewired or renamed. */
MUST_CHECK bool rebase_check_elements(const struct rebase *rebase, const struct rebase_side *other,
                                      const struct buffer *changed, struct error *err);

#endif
