/* Prints elements and values for diffs and conflicts: "node 3", "edge 3 -> 5". */
#ifndef MODEL_DIFF_DESCRIBE_H
#define MODEL_DIFF_DESCRIBE_H

#include "model/values/id_print.h"
#include "model/values/value.h"

/* Failure is sticky, and describer_finish reports it. */
struct describer {
    const struct graph *graph;
    struct id_printer ids;
    struct row_reader key;
    struct row_reader endpoints;
    struct row_reader values;
};

/* With a `key`, nodes are called by that attribute. */
struct describer describer_for(const struct graph *graph, const char *key, struct error *err);
/* Frees it. */
MUST_CHECK bool describer_finish(struct describer *describer);

void describe_node(struct buffer *out, struct describer *describer, uint64_t slot);
/* An edge's source or target: its nodes with ; between, or \N. */
void describe_end(struct buffer *out, struct describer *describer, uint64_t edge, bool target);
void describe_element(struct buffer *out, struct describer *describer, enum scope scope,
                      uint64_t slot);
/* False after a failure. The value lasts until the next call. */
bool describer_value(struct describer *describer, const struct column *column, uint64_t slot,
                     struct value *value);
/* As a line of its column, or "" if that is empty. */
void describe_value(struct buffer *out, struct describer *describer, const struct column *column,
                    uint64_t slot);

#endif
