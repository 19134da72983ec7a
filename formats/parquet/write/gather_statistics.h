/* Finds the statistics of a new chunk, by which readers skip row groups, and writes them. */
#ifndef FORMATS_PARQUET_WRITE_GATHER_STATISTICS_H
#define FORMATS_PARQUET_WRITE_GATHER_STATISTICS_H

#include "formats/parquet/read/statistics.h"

#define PQ_BOUND_MAX 64

struct pq_bound {
    char bytes[PQ_BOUND_MAX];
    size_t size;
};

/* Starts as {0}. */
struct pq_gathered {
    uint64_t nulls;
    bool any;
    bool unbounded; /* by a NaN, a long string, or a type whose order we do not know */
    struct pq_bound low, high;
};

/* Adds a page's levels, a byte each, and its plain values. */
void pq_gather(struct pq_gathered *gathered, const struct pq_node *leaf, struct span definitions,
               struct span values);
struct pq_statistics pq_gathered_statistics(const struct pq_gathered *gathered,
                                            const struct pq_node *leaf);
void pq_statistics_write(struct buffer *out, struct pq_statistics statistics);

#endif
