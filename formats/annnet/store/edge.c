#include "formats/annnet/store/edge.h"

#include "model/base/search.h"

#include <math.h>
#include <stdlib.h>

void an_edge_add_term(struct edge *edge, uint32_t node, int32_t layer, bool target)
{
    struct term term = {.node = node, .layer = layer, .target = target, .entity = -1};
    buffer_add(&edge->terms, &term, sizeof term);
}

bool an_edge_has_target(const struct edge *edge)
{
    return an_term_count(edge) > 0 && an_terms(edge)[an_term_count(edge) - 1].target;
}

bool an_edge_in_one_layer(const struct edge *edge)
{
    for (size_t i = 1; i < an_term_count(edge); i++)
        if (an_terms(edge)[i].layer != an_terms(edge)[0].layer)
            return false;
    return true;
}

static int by_entity(const void *a, const void *b)
{
    int64_t left = ((const struct column_entry *)a)->entity;
    int64_t right = ((const struct column_entry *)b)->entity;
    if (left != right)
        return left > right ? 1 : -1;
    /*
     * A damaged matrix can have two entries for one cell. Order them, so the same one always wins.
     */
    double one = ((const struct column_entry *)a)->value;
    double other = ((const struct column_entry *)b)->value;
    if (isnan(one) || isnan(other))
        return !!isnan(one) - !!isnan(other);
    return (one > other) - (one < other);
}

void an_column_sort(struct buffer *column)
{
    if (an_entry_count(column) > 1)
        qsort(column->data, an_entry_count(column), sizeof(struct column_entry), by_entity);
}

const struct column_entry *an_column_find(const struct buffer *column, int64_t entity)
{
    const struct column_entry *entries = an_entries(column);
    size_t at = 0;
    SEARCH_PAST(at, an_entry_count(column), i, entries[i].entity < entity);
    return at < an_entry_count(column) && entries[at].entity == entity ? &entries[at] : NULL;
}

/*
 * For an entity that is twice in an edge, layout C adds the two values. Layout A keeps a loop's
 * source; in all other cases the target wins.
 */
static double merged(const struct edge *edge, enum layout layout, double one, double other)
{
    if (layout == LAYOUT_C)
        return one + other;
    if (one == other)
        return one;
    return layout == LAYOUT_A && !edge->hyper ? edge->weight : -edge->weight;
}

void an_edge_column(const struct edge *edge, enum layout layout, struct buffer *column)
{
    column->size = 0;
    for (size_t i = 0; i < an_term_count(edge); i++) {
        const struct term *term = &an_terms(edge)[i];
        double derived = term->target && edge->directed ? -edge->weight : edge->weight;
        struct column_entry entry = {term->entity, edge->weighed ? term->coefficient : derived};
        buffer_add(column, &entry, sizeof entry);
    }
    an_column_sort(column);
    struct column_entry *entries = an_entries(column);
    size_t kept = 0;
    for (size_t i = 0; i < an_entry_count(column);) {
        struct column_entry entry = entries[i++];
        for (; i < an_entry_count(column) && entries[i].entity == entry.entity; i++)
            entry.value = merged(edge, layout, entry.value, entries[i].value);
        if (entry.value != 0)
            entries[kept++] = entry;
    }
    column->size = kept * sizeof *entries;
}
