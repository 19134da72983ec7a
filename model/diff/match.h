/* Pairing two graphs: nodes by id or by a key attribute, and edges by their ends. */
#ifndef MODEL_DIFF_MATCH_H
#define MODEL_DIFF_MATCH_H

#include "model/diff/pairing.h"

/* A graph, and what messages call it. */
struct named_graph {
    const struct graph *graph;
    const char *name;
};

/* Borrows the graphs. Free it also after a failure. */
struct match {
    const struct graph *graphs[SIDES];
    struct pairing scopes[SCOPE_COUNT];
};

/* `key` is spelled as a file name, or NULL. It must be unique among each graph's nodes. */
MUST_CHECK bool match_graphs(struct match *match, struct named_graph a, struct named_graph b,
                             const char *key, struct error *err);
/* The first half of that. */
MUST_CHECK bool match_nodes(struct match *match, struct named_graph first,
                            struct named_graph second, const char *key, struct error *err);
/* Pairs the edges that are marked present in its initialised edge pairing, given its nodes'. */
MUST_CHECK bool match_edges(struct match *match, struct error *err);
void match_free(struct match *match);

/* The attribute that `key` names among the nodes; NULL if there is none, or no key. */
const struct column *match_key_column(const struct graph *graph, const char *key);

/*
 * For a format that closes gaps in its ids: whether `after` has fewer nodes, or has a string that
 * told one node from all others in `before` on another node.
 */
MUST_CHECK bool match_ids_shifted(const struct graph *before, const struct graph *after,
                                  bool *shifted, struct error *err);

#endif
