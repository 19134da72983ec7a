/* Shows a store as a graph, whose columns are made when first read. */
#ifndef FORMATS_ANNNET_GRAPH_COLUMNS_H
#define FORMATS_ANNNET_GRAPH_COLUMNS_H

#include "formats/annnet/store/store.h"

struct graph *an_graph_of(struct store *store, struct error *err);
struct column *an_slices_column(struct store *store, enum scope scope, struct error *err);

static inline enum table_name an_attribute_table(enum scope scope)
{
    return scope == SCOPE_NODES ? TABLE_NODE_ATTRIBUTES : TABLE_EDGE_ATTRIBUTES;
}

static inline enum table_name an_membership_table(enum scope scope)
{
    return scope == SCOPE_NODES ? TABLE_NODE_SLICES : TABLE_EDGE_SLICES;
}

/* Whether a field of the table of attributes is an attribute of the graph. */
bool an_field_is_shown(const struct an_table *table, size_t field);

void an_tell_unshown(const struct store *store, const struct notices *notices);

#endif
