/* An edge as the nodes that it joins, and the column of the incidence matrix that it makes. */
#ifndef FORMATS_ANNNET_STORE_EDGE_H
#define FORMATS_ANNNET_STORE_EDGE_H

#include "formats/annnet/store/store.h"

/* One end of an edge, or one member of a hyperedge. */
struct term {
    uint32_t node;
    int32_t layer;
    bool target;
    int64_t entity; /* its row in the matrix */
    double coefficient;
};

/* Starts as {0}, and can be filled again and again. */
struct edge {
    bool hyper;
    bool directed;
    bool weighed; /* the terms have coefficients of their own */
    double weight;
    struct buffer terms; /* sources first */
};

struct column_entry {
    int64_t entity;
    double value;
};

static inline size_t an_term_count(const struct edge *edge)
{
    return edge->terms.size / sizeof(struct term);
}

static inline struct term *an_terms(const struct edge *edge)
{
    return (struct term *)(void *)edge->terms.data;
}

static inline size_t an_entry_count(const struct buffer *column)
{
    return column->size / sizeof(struct column_entry);
}

static inline struct column_entry *an_entries(const struct buffer *column)
{
    return (struct column_entry *)(void *)column->data;
}

void an_edge_add_term(struct edge *edge, uint32_t node, int32_t layer, bool target);
bool an_edge_has_target(const struct edge *edge);
bool an_edge_in_one_layer(const struct edge *edge);

/* Replaces `column` with the entries that annnet would store, by entity and without zeros. */
void an_edge_column(const struct edge *edge, enum layout layout, struct buffer *column);
void an_column_sort(struct buffer *column);
const struct column_entry *an_column_find(const struct buffer *column, int64_t entity);

#endif
