/* Which tables a store has, in each generation of the format. */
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

enum sheet_name {
    /* Each row is about a node or an edge entity. */
    SHEET_ENTITY_INDEX,
    SHEET_ENTITY_TO_IDX,
    SHEET_IDX_TO_ENTITY,
    SHEET_ENTITY_TYPES,
    SHEET_NODE_ATTRIBUTES,
    SHEET_NODE_SLICES,
    SHEET_PRESENCE,
    SHEET_NODE_LAYER_ATTRIBUTES,
    /* Each row is about an edge. */
    SHEET_EDGES,
    SHEET_EDGE_TO_IDX,
    SHEET_IDX_TO_EDGE,
    SHEET_DEFINITIONS,
    SHEET_WEIGHTS,
    SHEET_DIRECTIONS,
    SHEET_KINDS,
    SHEET_LAYER_KINDS,
    SHEET_HYPEREDGES,
    SHEET_COEFFICIENTS,
    SHEET_EDGE_ATTRIBUTES,
    SHEET_EDGE_SLICES,
    SHEET_EDGE_SLICE_ATTRIBUTES,
    SHEET_EDGE_LAYERS,
    /* Each row is about a slice. */
    SHEET_REGISTRY,
    SHEET_SLICE_ATTRIBUTES,
    SHEET_COUNT,
};

struct sheet_form {
    const char *path; /* NULL if the layout has no such table */
    const char *key;  /* the column that says what a row is about */
    enum scope scope; /* of the key; SCOPE_GRAPH for a slice */
    bool required;
};

MUST_CHECK bool an_layout_detect(const struct bundle *bundle, enum layout *layout,
                                 struct error *err);
struct sheet_form an_layout_sheet(const struct bundle *bundle, enum layout layout,
                                  enum sheet_name name);

#endif
