/*
 * Merging duplicate nodes into one. It is two steps, so that the lines can be read in a view and
 * the nodes merged in the whole graph, where all their edges are.
 */
#ifndef MODEL_EDIT_NODE_MERGE_H
#define MODEL_EDIT_NODE_MERGE_H

#include "model/graph/rules.h"

/* The node `kept` takes the place of the node `gone`. */
struct merger {
    uint32_t kept;
    uint32_t gone;
};

/*
 * Starts as {0}. The mergers are sorted by `kept`, and then by whose values come first. A node is
 * gone at most once, and is then kept in none.
 */
struct node_groups {
    struct buffer mergers; /* of struct merger; the caller frees it, also after a refusal */
};

/* `text` is what was written to nodes/merge, in any encoding. A refusal sets err->line. */
MUST_CHECK bool node_groups_parse(const struct graph *graph, struct span text,
                                  struct node_groups *groups, struct error *err);
/* An edit like those of edit.h. */
struct graph *edit_merge_nodes(const struct graph *graph, const struct node_groups *groups,
                               const struct rules *rules, struct error *err);
/* The same in a working copy, which then needs removal_follow_through. */
MUST_CHECK bool node_groups_merge(struct graph *work, const struct node_groups *groups,
                                  const struct rules *rules, struct error *err);

#endif
