/* The three generations ("layouts") of annnet's format, and which tables each has. */
#ifndef FORMATS_ANNNET_STORE_LAYOUT_H
#define FORMATS_ANNNET_STORE_LAYOUT_H

#include "formats/annnet/store/bundle.h"
#include "model/graph/graph.h"

#define LAYER_DICTIONARY "structure/layer_dict.json"
#define LAYER_METADATA "layers/metadata.json"
#define DIRECTION_POLICIES "structure/edge_direction_policy.json"
#define GRAPH_ATTRIBUTES "uns/graph_attributes.json"

enum layout {
    LAYOUT_A, /* annnet 0.1, and the published specification */
    LAYOUT_B, /* 0.2 */
    LAYOUT_C, /* 0.3 and later */
};

enum table_name {
    /* Each row is about a node or an edge entity. */
    TABLE_ENTITY_INDEX,
    TABLE_ENTITY_TO_IDX,
    TABLE_IDX_TO_ENTITY,
    TABLE_ENTITY_TYPES,
    TABLE_NODE_ATTRIBUTES,
    TABLE_NODE_SLICES,
    TABLE_PRESENCE,
    TABLE_NODE_LAYER_ATTRIBUTES,
    /* Each row is about an edge. */
    TABLE_EDGES,
    TABLE_EDGE_TO_IDX,
    TABLE_IDX_TO_EDGE,
    TABLE_DEFINITIONS,
    TABLE_WEIGHTS,
    TABLE_DIRECTIONS,
    TABLE_KINDS,
    TABLE_LAYER_KINDS,
    TABLE_HYPEREDGES,
    TABLE_COEFFICIENTS,
    TABLE_EDGE_ATTRIBUTES,
    TABLE_EDGE_SLICES,
    TABLE_EDGE_SLICE_ATTRIBUTES,
    TABLE_EDGE_LAYERS,
    /* Each row is about a slice. */
    TABLE_REGISTRY,
    TABLE_SLICE_ATTRIBUTES,
    TABLE_COUNT,
};

struct table_form {
    const char *path; /* NULL if the layout has no such table */
    const char *key;  /* the column that says what a row is about */
    enum scope scope; /* of the key; SCOPE_GRAPH for a slice */
    bool required;
};

MUST_CHECK bool an_layout_detect(const struct bundle *bundle, enum layout *layout,
                                 struct error *err);
struct table_form an_layout_table(const struct bundle *bundle, enum layout layout,
                                  enum table_name name);

#endif
