/* Selecting nodes or edges by a query. docs/reference/queries.md describes the language. */
#ifndef MODEL_QUERY_QUERY_H
#define MODEL_QUERY_QUERY_H

#include "model/graph/graph.h"

/*
 * A bool column over the scope's slots: present and matching. `text` is already %XX-decoded. A bad
 * query is EINVAL, with its position, cause and the nearest names in the message.
 */
struct column *query_select(const struct graph *graph, enum scope scope, struct span text,
                            struct error *err);
/* True only if the query selects the same in both graphs. Loads nothing. */
bool query_selects_same(const struct graph *a, const struct graph *b, enum scope scope,
                        struct span text);

#endif
