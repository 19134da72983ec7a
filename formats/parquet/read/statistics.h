/* What a footer says of the values in a chunk. */
#ifndef FORMATS_PARQUET_READ_STATISTICS_H
#define FORMATS_PARQUET_READ_STATISTICS_H

#include "formats/parquet/read/table.h"

/* Ids of the fields of Statistics. Those before them are in an order that writers disagreed on. */
enum {
    STATISTICS_NULLS = 3,
    STATISTICS_HIGH = 5,
    STATISTICS_LOW,
};

struct pq_statistics {
    bool counted, bounded;
    uint64_t nulls;
    struct span low, high; /* as the leaf stores values */
};

/* Leaves out what cannot be read or trusted. */
struct pq_statistics pq_statistics_read(const struct pq_table *table, size_t group, size_t leaf);
/* A value of a leaf of 32 or 64 bits, which a long double holds exactly or to its nearest. */
long double pq_number_of(const struct pq_node *leaf, const char *stored);

#endif
