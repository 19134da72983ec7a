/* summary.tsv: a line of statistics for each attribute. */
#ifndef MODEL_QUERY_SUMMARY_H
#define MODEL_QUERY_SUMMARY_H

#include "model/graph/graph.h"

MUST_CHECK bool summary_print(struct buffer *out, const struct graph *graph, enum scope scope,
                              struct error *err);

#endif
