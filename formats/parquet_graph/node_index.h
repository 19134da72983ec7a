/* Which node each id stands for, and which row of the vertex table each node is. */
#ifndef FORMATS_PARQUET_GRAPH_NODE_INDEX_H
#define FORMATS_PARQUET_GRAPH_NODE_INDEX_H

#include "formats/parquet_graph/id_columns.h"
#include "model/graph/slot_set.h"

#define NO_ROW UINT32_MAX

/*
 * Shared. Whole numbers that are dense enough are the slots themselves. Any other ids are text, and
 * take slots in the order in which they come.
 */
struct node_index {
    struct shared shared;
    uint64_t slots, count;
    struct dictionary *names; /* by slot; NULL for numbers */
    struct slot_set numbers;  /* those that are nodes; without words if all are */
    uint32_t *rows;           /* by slot, and the next by row; NULL where they are the same */
    uint32_t *slots_of_rows;
    bool shuffled; /* later rows have lower slots */
};

static inline uint64_t node_index_row(const struct node_index *index, uint64_t slot)
{
    return slot >= index->slots ? NO_ROW : index->rows ? index->rows[slot] : slot;
}

static inline uint64_t node_index_slot(const struct node_index *index, uint64_t row)
{
    return index->slots_of_rows ? index->slots_of_rows[row] : row;
}

/* From the one column of a vertex table, or else from the two of the edges. */
struct node_index *node_index_new(const struct id_columns *ids, struct error *err);

/* node_columns.c */

/* Sets the slots, the count, `present` and `ids`. */
MUST_CHECK bool node_index_fill(const struct node_index *index, struct elements *nodes,
                                struct error *err);
/* A column of the vertex table, by slot. */
struct column *node_index_column(const struct node_index *index, const struct column *by_row,
                                 struct error *err);
/* An end that is no node fails when its block is loaded. */
struct column *node_index_endpoints(const struct node_index *index, const struct id_columns *ends,
                                    struct error *err);

#endif
