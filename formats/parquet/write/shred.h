/* Takes the model's values apart into the entries of a field's leaves. */
#ifndef FORMATS_PARQUET_WRITE_SHRED_H
#define FORMATS_PARQUET_WRITE_SHRED_H

#include "formats/parquet/common/json_tree.h"
#include "formats/parquet/write/leaf_writer.h"

/* Both return false if the field cannot hold the value, and then leave the writers unfit. */
MUST_CHECK bool pq_shred_null(const struct pq_node *field, struct pq_leaf_writer *writers);
MUST_CHECK bool pq_shred(const struct pq_node *field, struct pq_leaf_writer *writers,
                         const struct block *block, uint32_t row, const struct dictionary *labels,
                         struct pq_json_parser *parser);

#endif
