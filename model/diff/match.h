/* Finds which elements of two graphs correspond: nodes by id or key, and edges by their ends. */
#ifndef MODEL_DIFF_MATCH_H
#define MODEL_DIFF_MATCH_H

#include "model/diff/keys.h"
#include "model/graph/rules.h"

/* A graph, what messages call it, and the rules of its format. */
struct named_graph {
    const struct graph *graph;
    const char *name;
    const struct rules *rules;
    /* Set, and equal, in versions of one open source: their ids hold, whatever the format. */
    struct identity origin;
};

/* Borrows the graphs. Free it also after a failure. */
struct match {
    const struct graph *graphs[SIDES];
    struct pairing scopes[SCOPE_COUNT];
    bool edge_ids_hold; /* one id with the same ends is one edge, whatever its values */
};

/* `key` is spelled as a file name, or NULL. It must be unique among each graph's nodes. */
MUST_CHECK bool match_graphs(struct match *match, struct named_graph a, struct named_graph b,
                             const char *key, struct error *err);
/* Pairs only the nodes. */
MUST_CHECK bool match_nodes(struct match *match, struct named_graph first,
                            struct named_graph second, const char *key, struct error *err);
/* Pairs the edges that are marked present in its initialised edge pairing, given its nodes'. */
MUST_CHECK bool match_edges(struct match *match, struct error *err);
void match_free(struct match *match);

/* The attribute that `key` names among the nodes; NULL if there is none, or no key. */
const struct column *match_key_column(const struct graph *graph, const char *key);

/* For each present edge of one side, a hash that is the same for edges with the same ends. */
MUST_CHECK bool match_hash_ends(const struct match *match, int side, const char *present,
                                uint64_t *hashes, struct error *err);
/* Mixes into each wanted slot's hash its values in the attributes that both sides have. */
MUST_CHECK bool match_hash_values(const struct match *match, int side, enum scope scope,
                                  const char *wanted, uint64_t *hashes, struct error *err);
/* Clears `alike` unless the columns, either of which may be NULL, are equal bit for bit. */
MUST_CHECK bool match_still_alike(const struct column *a, const struct column *b, bool *alike,
                                  struct error *err);

#endif
