/* Reads whole edges from the several tables that a store spreads them over. */
#ifndef FORMATS_ANNNET_STORE_EDGE_READER_H
#define FORMATS_ANNNET_STORE_EDGE_READER_H

#include "formats/annnet/store/edge.h"
#include "formats/annnet/store/matrix.h"

struct entity_finder {
    const struct store *store;
    const struct an_table *table;
    const struct cells *indexes;
    const struct cells *layers; /* NULL unless the store is split */
};

MUST_CHECK bool an_entities_open(struct entity_finder *finder, struct store *store,
                                 struct error *err);
/* The row of `finder->table` for a node in a layer, or for NO_LAYER its first; or NO_SLOT. */
uint32_t an_entity_find(const struct entity_finder *finder, uint32_t node, int32_t layer);

struct edge_reader {
    struct store *store;
    struct edge edge; /* the last one read */
    bool strays;      /* its coefficients include one for an entity that it does not join */

    struct entity_finder entities;
    const struct an_table *ends, *hyperedges, *edge_layers, *weights, *directions, *listed;
    const struct cells *end_ids[2], *end_layers[2];
    const struct cells *hyper_directed, *members, *sides[2];
    const struct cells *weight, *directed, *column_index;
    const struct cells *listed_ids, *listed_layers, *listed_values;
    struct matrix matrix; /* sorted by column */
    struct buffer stored, derived, text;
};

/* Whether the coefficients are known only by how the matrix differs from the tables. */
bool an_coefficients_in_matrix(const struct store *store);

/* Close it whatever this returns. */
MUST_CHECK bool an_edge_reader_open(struct edge_reader *reader, struct store *store,
                                    bool with_coefficients, struct error *err);
/* An end that names no entity is left out, as annnet leaves it out. */
MUST_CHECK bool an_edge_read(struct edge_reader *reader, uint64_t slot, struct error *err);
void an_edge_reader_close(struct edge_reader *reader);

#endif
