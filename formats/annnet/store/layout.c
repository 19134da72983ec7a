#include "formats/annnet/store/layout.h"

#include <errno.h>

#define A (1U << LAYOUT_A)
#define B (1U << LAYOUT_B)
#define C (1U << LAYOUT_C)
#define ALL (A | B | C)
#define SPELLINGS_MAX 3

static const struct sheet_rule {
    unsigned used;
    unsigned required;
    const char *key;                  /* NULL: the layout's word for a node's id */
    const char *paths[SPELLINGS_MAX]; /* newest first; A and B use the last */
} rules[SHEET_COUNT] = {
    [SHEET_ENTITY_INDEX] = {B | C, B | C, "entity_id", {"structure/entity_index.parquet"}},
    [SHEET_ENTITY_TO_IDX] = {A | B, A, "entity_id", {"structure/entity_to_idx.parquet"}},
    [SHEET_IDX_TO_ENTITY] = {A | B, 0, "entity_id", {"structure/idx_to_entity.parquet"}},
    [SHEET_ENTITY_TYPES] = {A | B, A, "entity_id", {"structure/entity_types.parquet"}},
    [SHEET_NODE_ATTRIBUTES] = {ALL,
                               ALL,
                               NULL,
                               {"tables/_node_table.parquet", "tables/_vertex_table.parquet",
                                "tables/vertex_attributes.parquet"}},
    [SHEET_NODE_SLICES] =
        {ALL, 0, NULL, {"slices/node_memberships.parquet", "slices/vertex_memberships.parquet"}},
    [SHEET_PRESENCE] = {ALL,
                        0,
                        NULL,
                        {"layers/node_presence.parquet", "layers/vertex_presence.parquet"}},
    [SHEET_NODE_LAYER_ATTRIBUTES] = {ALL,
                                     0,
                                     NULL,
                                     {"layers/node_layer_attributes.parquet",
                                      "layers/vertex_layer_attributes.parquet"}},
    [SHEET_EDGES] = {C, C, "edge_id", {"structure/edges.parquet"}},
    [SHEET_EDGE_TO_IDX] = {A | B, A | B, "edge_id", {"structure/edge_to_idx.parquet"}},
    [SHEET_IDX_TO_EDGE] = {A | B, 0, "edge_id", {"structure/idx_to_edge.parquet"}},
    [SHEET_DEFINITIONS] = {A | B, A | B, "edge_id", {"structure/edge_definitions.parquet"}},
    [SHEET_WEIGHTS] = {A | B, A | B, "edge_id", {"structure/edge_weights.parquet"}},
    [SHEET_DIRECTIONS] = {A | B, A | B, "edge_id", {"structure/edge_directed.parquet"}},
    [SHEET_KINDS] = {A | B, 0, "edge_id", {"structure/edge_kind.parquet"}},
    [SHEET_LAYER_KINDS] = {B, 0, "edge_id", {"layers/edge_ml_kind.parquet"}},
    [SHEET_HYPEREDGES] = {ALL, 0, "edge_id", {"structure/hyperedge_definitions.parquet"}},
    [SHEET_COEFFICIENTS] = {C, 0, "edge_id", {"structure/edge_coeffs.parquet"}},
    [SHEET_EDGE_ATTRIBUTES] = {ALL,
                               ALL,
                               "edge_id",
                               {"tables/_edge_table.parquet", "tables/edge_attributes.parquet"}},
    [SHEET_EDGE_SLICES] = {ALL, 0, "edge_id", {"slices/edge_memberships.parquet"}},
    [SHEET_EDGE_SLICE_ATTRIBUTES] = {ALL, 0, "edge_id", {"tables/edge_slice_attributes.parquet"}},
    [SHEET_EDGE_LAYERS] = {ALL, 0, "edge_id", {"layers/edge_layers.parquet"}},
    [SHEET_REGISTRY] = {ALL, 0, "slice_id", {"slices/registry.parquet"}},
    [SHEET_SLICE_ATTRIBUTES] = {ALL, 0, "slice_id", {"tables/slice_attributes.parquet"}},
};

static bool has(const struct bundle *bundle, enum sheet_name name)
{
    return an_bundle_find(bundle, rules[name].paths[0]);
}

/* Newest first, as writing over a directory leaves older files behind. Versions are no guide. */
bool an_layout_detect(const struct bundle *bundle, enum layout *layout, struct error *err)
{
    *layout = has(bundle, SHEET_EDGES)          ? LAYOUT_C
              : has(bundle, SHEET_ENTITY_INDEX) ? LAYOUT_B
                                                : LAYOUT_A;
    return *layout == LAYOUT_C || has(bundle, SHEET_EDGE_TO_IDX) ||
           error_set(err, EIO,
                     "%s: this annnet store has an unknown layout, with neither %s nor %s; "
                     "write it with annnet 0.1 to 0.4",
                     bundle->name, rules[SHEET_EDGES].paths[0], rules[SHEET_EDGE_TO_IDX].paths[0]);
}

static const char *path_of(const struct bundle *bundle, enum layout layout,
                           const struct sheet_rule *rule)
{
    const char *path = rule->paths[0];
    for (size_t i = 0; i < SPELLINGS_MAX && rule->paths[i]; i++) {
        if (layout != LAYOUT_C)
            path = rule->paths[i];
        else if (an_bundle_find(bundle, rule->paths[i]))
            return rule->paths[i];
    }
    return path;
}

struct sheet_form an_layout_sheet(const struct bundle *bundle, enum layout layout,
                                  enum sheet_name name)
{
    const struct sheet_rule *rule = &rules[name];
    const char *node_key = layout == LAYOUT_C ? "node_id" : "vertex_id";
    return (struct sheet_form){
        .path = rule->used & 1U << layout ? path_of(bundle, layout, rule) : NULL,
        .key = rule->key ? rule->key : node_key,
        .scope = name < SHEET_EDGES      ? SCOPE_NODES
                 : name < SHEET_REGISTRY ? SCOPE_EDGES
                                         : SCOPE_GRAPH,
        .required = rule->required & 1U << layout,
    };
}
