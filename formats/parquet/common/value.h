/* Converts one value between the way a leaf stores it and the model's cell. */
#ifndef FORMATS_PARQUET_COMMON_VALUE_H
#define FORMATS_PARQUET_COMMON_VALUE_H

#include "formats/parquet/common/schema.h"

#define PQ_DIGITS_MAX 1000 /* of a decimal */
#define PQ_VALUE_MAX (PQ_DIGITS_MAX + sizeof "-0.")

struct pq_value_room {
    char bytes[PQ_VALUE_MAX];
};

/* Whether a cell is the very bytes that are stored. */
static inline bool pq_value_is_direct(const struct pq_node *leaf)
{
    return leaf->meaning <= PQ_UNSIGNED;
}

/* Turns what is stored into a cell, which may lie in `room`. False for too long a decimal. */
MUST_CHECK bool pq_value_show(const struct pq_node *leaf, struct span *value,
                              struct pq_value_room *room);
/* Turns a cell into what is stored. False if the leaf cannot hold it exactly. */
MUST_CHECK bool pq_value_store(const struct pq_node *leaf, struct span *value,
                               struct pq_value_room *room);

#endif
