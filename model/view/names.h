/*
 * The names that a key view gives its nodes. A name is the node's value, or VALUE#ID where the
 * value alone would not do. In that ID, # and % are written %23 and %25.
 */
#ifndef MODEL_VIEW_NAMES_H
#define MODEL_VIEW_NAMES_H

#include "model/graph/rules.h"
#include "model/values/id_reader.h"
#include "model/values/value.h"

/* Sets the node `ids` and the `shared_names` of a private graph. */
MUST_CHECK bool names_assign(struct graph *graph, const struct column *key, struct error *err);
/* The value as it stands in a name. A missing one is empty. */
void names_print_value(struct buffer *out, struct value value);
/* Whether that text is the value itself, rather than its line in a column. */
bool names_are_raw(struct type type);
/* Reads a name as VALUE#ID. `slot` is NO_ELEMENT if it does not end in the id of a node's slot. */
MUST_CHECK bool names_split(const struct graph *whole, struct id_reader *own_ids, struct span name,
                            struct span *value, uint64_t *slot, struct error *err);

/*
 * Gives the nodes that were added or renamed between `shown` and `edited` their value of `key`, in
 * `work`. In names_store.c.
 */
MUST_CHECK bool names_store(struct graph *work, const struct graph *shown,
                            const struct graph *edited, const char *key, const struct rules *rules,
                            struct error *err);

#endif
