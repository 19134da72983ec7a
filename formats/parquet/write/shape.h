/* The lists and structs that a column of JSON values have in common. */
#ifndef FORMATS_PARQUET_WRITE_SHAPE_H
#define FORMATS_PARQUET_WRITE_SHAPE_H

#include "formats/parquet/write/encode.h"

/* Adds the two nodes that come before a list's element. */
void pq_add_list_nodes(struct buffer *nodes, struct span name);
/* Fills the target's `nodes` with a type worth trying, or leaves them empty. */
MUST_CHECK bool pq_shape_infer(struct pq_target *target, uint64_t rows, struct error *err);

#endif
