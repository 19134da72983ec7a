/* A three-way merge, value by value. */
#ifndef MODEL_DIFF_MERGE_H
#define MODEL_DIFF_MERGE_H

#include "model/diff/match.h"
#include "model/rules.h"

struct merge_request {
    struct named_graph base;
    struct named_graph ours;
    struct named_graph theirs;
    const char *key;           /* see match_graphs */
    const struct rules *rules; /* of the format that stores the result */
    bool ids_may_shift;        /* some side's format renumbers its nodes */
};

/*
 * `ours` with the changes that led from `base` to `theirs`. With conflicts it adds a line for each
 * to `conflicts`, and returns `ours` as it is.
 */
struct graph *merge_graphs(const struct merge_request *request, struct buffer *conflicts,
                           struct error *err);

#endif
