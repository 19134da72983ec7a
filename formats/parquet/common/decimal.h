/* Converts decimals, and integers of more than 64 bits, between stored bytes and digits. */
#ifndef FORMATS_PARQUET_COMMON_DECIMAL_H
#define FORMATS_PARQUET_COMMON_DECIMAL_H

#include "formats/parquet/common/value.h"

/* False if it has more than PQ_DIGITS_MAX digits. `value` then lies in `room`. */
MUST_CHECK bool pq_decimal_show(const struct pq_node *leaf, struct span *value,
                                struct pq_value_room *room);
/* The reverse, for "[-]digits[.digits]". False if the leaf cannot hold it exactly. */
MUST_CHECK bool pq_decimal_store(const struct pq_node *leaf, struct span *value,
                                 struct pq_value_room *room);

#endif
