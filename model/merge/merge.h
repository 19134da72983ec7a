/* The three-way merge of two graphs that were edited from one base, value by value. */
#ifndef MODEL_MERGE_MERGE_H
#define MODEL_MERGE_MERGE_H

#include "model/diff/match.h"

enum merge_version {
    BASE,
    OURS,
    THEIRS,
    VERSIONS
};

/* Starts as {0}. */
struct merge_outcome {
    struct graph *graph;     /* ours itself if nothing changes; NULL if there are conflicts */
    bool removes;            /* something of ours is not in it */
    struct buffer conflicts; /* a line for each */
    struct buffer notices;   /* the same, to tell once the graph is saved */
};

/* Makes in ours the changes from base to theirs. For `key`, see match_graphs. */
MUST_CHECK bool merge_graphs(const struct named_graph versions[VERSIONS], const char *key,
                             struct merge_outcome *outcome, struct error *err);
void merge_outcome_free(struct merge_outcome *outcome);

#endif
