/* Selecting nodes or edges by a query. docs/reference/queries.md describes the language. */
#ifndef MODEL_QUERY_QUERY_H
#define MODEL_QUERY_QUERY_H

#include "model/graph/graph.h"

#define QUERY_BYTES_MAX 4096
#define QUERY_TESTS_MAX 64
#define QUERY_DEPTH_MAX 32
/* Work that can grow faster than the data has steps for each byte or value, and then a reserve. */
#define QUERY_STEPS_EACH 32
#define QUERY_STEPS_RESERVE 20000000

/*
 * A bool column over the scope's slots: present and matching. `text` is already %XX-decoded. A bad
 * query is EINVAL, with its position, cause and the nearest names in the message.
 */
struct column *query_select(const struct graph *graph, enum scope scope, struct span text,
                            struct error *err);
/* Whether query_select would take the text. Loads nothing. */
MUST_CHECK bool query_check(const struct graph *graph, enum scope scope, struct span text,
                            struct error *err);
/* True only if the query selects the same in both graphs. Loads nothing. */
bool query_selects_same(const struct graph *a, const struct graph *b, enum scope scope,
                        struct span text);

#endif
