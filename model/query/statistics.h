/* What summary.tsv says of one column. Vectors and sets are taken element by element. */
#ifndef MODEL_QUERY_STATISTICS_H
#define MODEL_QUERY_STATISTICS_H

#include "model/query/commonest.h"

#include "model/graph/graph.h"

#define STATISTICS_COMMONEST 3

/* The `place` is a cell's number in the column; for a kind with labels, the `key` is a code. */
struct statistics {
    uint64_t missing;
    struct key_count least; /* a count of 0: there is none */
    struct key_count greatest;
    uint64_t numbers; /* that the sum has; NaN is left out, as from least and greatest */
    long double sum;
    size_t commonest_count;
    struct key_count commonest[STATISTICS_COMMONEST]; /* exact; none occurs only once */
};

MUST_CHECK bool statistics_of(const struct column *column, const struct column *present,
                              struct statistics *statistics, struct error *err);

#endif
