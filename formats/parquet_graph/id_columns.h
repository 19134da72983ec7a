/* The columns of a table whose values are ids of nodes: whole numbers, or strings. */
#ifndef FORMATS_PARQUET_GRAPH_ID_COLUMNS_H
#define FORMATS_PARQUET_GRAPH_ID_COLUMNS_H

#include "formats/parquet_graph/parts.h"
#include "model/graph/graph.h"

/* The one of a vertex table, or the source and the target. */
struct id_columns {
    struct parts *parts;
    size_t count;
    const char *names[2];
    struct column *columns[2];
};

/* Free them also when this fails. */
MUST_CHECK bool id_columns_find(struct id_columns *ids, const struct parts *parts, enum scope scope,
                                struct error *err);
/* Whether the ends can name the nodes of `nodes`, which may be the ends themselves. */
MUST_CHECK bool id_columns_agree(const struct id_columns *ends, const struct id_columns *nodes,
                                 struct error *err);
/* Which of them a field is, or `count`. */
size_t id_columns_role(const struct id_columns *ids, const char *name);
/* A null is an error. */
struct block *id_columns_block(const struct id_columns *ids, size_t role, size_t index,
                               struct error *err);
struct id_columns id_columns_copy(const struct id_columns *ids);
void id_columns_free(struct id_columns *ids);

#endif
