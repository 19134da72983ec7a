/* Lazy columns with a row for each element that is present, in the order of their slots. */
#ifndef FORMATS_PARQUET_GRAPH_PACKED_ROWS_H
#define FORMATS_PARQUET_GRAPH_PACKED_ROWS_H

#include "model/graph/graph.h"

/* Shared. Which slot each row stands for. */
struct packing;

struct packing *packing_new(const struct graph *graph, enum scope scope, struct error *err);
struct column *packed_values(const struct packing *packing, const struct column *values,
                             struct error *err);
/* Ids are strings, or else i64. `side` is 0 for the edges' sources, and 1 for their targets. */
struct column *packed_ids(const struct packing *packing, struct error *err);
struct column *packed_ends(const struct packing *packing, size_t side, struct error *err);
/* Some rows of such a column. */
struct column *packed_slice(const struct column *values, uint64_t first, uint64_t count,
                            struct error *err);

#endif
