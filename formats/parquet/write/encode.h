/* Encodes the rows of one output column as pages. */
#ifndef FORMATS_PARQUET_WRITE_ENCODE_H
#define FORMATS_PARQUET_WRITE_ENCODE_H

#include "formats/parquet/write/leaf_writer.h"

/* An output column and the type it is written in. */
struct pq_target {
    const struct parquet_output *output;
    struct buffer nodes;        /* of struct pq_node */
    struct json_object *shape;  /* holds the names of inferred nodes */
    bool same_type;             /* as the output's field has in its table */
    bool gained_nulls;          /* the same type, except that it was required there */
    struct excerpt misfit;      /* the value that last ruled out a type */
    struct dictionary **labels; /* NULL, or for each leaf those of a categorical or NULL */
    bool wider_codes;           /* its Arrow field's codes are too narrow for the labels */
    bool shuffled;              /* its rows are taken out of order */
    bool verbatim;              /* its leaf stores each cell's bytes as they are */
    uint32_t codec;
    bool copied; /* its chunks are kept as bytes */
};

/* The table being written, which its footer will describe. */
struct pq_layout {
    const struct parquet_plan *plan;
    struct pq_target *targets;
    struct buffer group_rows; /* of uint64_t */
    struct buffer chunks;     /* of struct pq_chunk, group after group */
    struct buffer statistics; /* a Thrift struct for each chunk */
};

static inline struct pq_node *pq_target_field(const struct pq_target *target)
{
    return PQ_ITEMS(target->nodes, struct pq_node);
}

static inline uint64_t pq_source_row(const struct parquet_output *output, uint64_t row)
{
    return output->rows ? output->rows[row] : row;
}

/* Takes a row of an output's values; `block` is NULL for a null. False stops the walk. */
typedef bool pq_visitor(void *context, const struct block *block, uint32_t row);

/* Fails only if a block cannot be loaded. */
MUST_CHECK bool pq_walk_values(const struct pq_target *target, uint64_t first, uint64_t end,
                               pq_visitor *visit, void *context, struct error *err);
/* Whether the target's type holds its first `rows` values. If not, it sets `misfit`. */
MUST_CHECK bool pq_values_fit(struct pq_target *target, uint64_t rows, bool *fit,
                              struct error *err);
/* Passes the first `rows` rows through a writer for each leaf, and makes no pages. */
MUST_CHECK bool pq_encode_dry(const struct pq_target *target, uint64_t rows,
                              struct pq_leaf_writer *writers, struct error *err);
/* Fills a writer for each leaf with rows `first` up to `end`. */
MUST_CHECK bool pq_encode(const struct pq_target *target, uint64_t first, uint64_t end,
                          struct pq_leaf_writer *writers, struct error *err);

#endif
