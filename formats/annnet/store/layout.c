#include "formats/annnet/store/layout.h"

#include <errno.h>

#define A (1U << LAYOUT_A)
#define B (1U << LAYOUT_B)
#define C (1U << LAYOUT_C)
#define ALL (A | B | C)
#define SPELLINGS_MAX 3

static const struct table_rule {
    unsigned used;
    unsigned required;
    const char *key;                  /* NULL: the layout's word for a node's id */
    const char *paths[SPELLINGS_MAX]; /* newest first; A and B use the last */
} rules[TABLE_COUNT] = {
    [TABLE_ENTITY_INDEX] = {B | C, B | C, "entity_id", {"structure/entity_index.parquet"}},
    [TABLE_ENTITY_TO_IDX] = {A | B, A, "entity_id", {"structure/entity_to_idx.parquet"}},
    [TABLE_IDX_TO_ENTITY] = {A | B, 0, "entity_id", {"structure/idx_to_entity.parquet"}},
    [TABLE_ENTITY_TYPES] = {A | B, A, "entity_id", {"structure/entity_types.parquet"}},
    [TABLE_NODE_ATTRIBUTES] = {ALL,
                               ALL,
                               NULL,
                               {"tables/_node_table.parquet", "tables/_vertex_table.parquet",
                                "tables/vertex_attributes.parquet"}},
    [TABLE_NODE_SLICES] =
        {ALL, 0, NULL, {"slices/node_memberships.parquet", "slices/vertex_memberships.parquet"}},
    [TABLE_PRESENCE] = {ALL,
                        0,
                        NULL,
                        {"layers/node_presence.parquet", "layers/vertex_presence.parquet"}},
    [TABLE_NODE_LAYER_ATTRIBUTES] = {ALL,
                                     0,
                                     NULL,
                                     {"layers/node_layer_attributes.parquet",
                                      "layers/vertex_layer_attributes.parquet"}},
    [TABLE_EDGES] = {C, C, "edge_id", {"structure/edges.parquet"}},
    [TABLE_EDGE_TO_IDX] = {A | B, A | B, "edge_id", {"structure/edge_to_idx.parquet"}},
    [TABLE_IDX_TO_EDGE] = {A | B, 0, "edge_id", {"structure/idx_to_edge.parquet"}},
    [TABLE_DEFINITIONS] = {A | B, A | B, "edge_id", {"structure/edge_definitions.parquet"}},
    [TABLE_WEIGHTS] = {A | B, A | B, "edge_id", {"structure/edge_weights.parquet"}},
    [TABLE_DIRECTIONS] = {A | B, A | B, "edge_id", {"structure/edge_directed.parquet"}},
    [TABLE_KINDS] = {A | B, 0, "edge_id", {"structure/edge_kind.parquet"}},
    [TABLE_LAYER_KINDS] = {B, 0, "edge_id", {"layers/edge_ml_kind.parquet"}},
    [TABLE_HYPEREDGES] = {ALL, 0, "edge_id", {"structure/hyperedge_definitions.parquet"}},
    [TABLE_COEFFICIENTS] = {C, 0, "edge_id", {"structure/edge_coeffs.parquet"}},
    [TABLE_EDGE_ATTRIBUTES] = {ALL,
                               ALL,
                               "edge_id",
                               {"tables/_edge_table.parquet", "tables/edge_attributes.parquet"}},
    [TABLE_EDGE_SLICES] = {ALL, 0, "edge_id", {"slices/edge_memberships.parquet"}},
    [TABLE_EDGE_SLICE_ATTRIBUTES] = {ALL, 0, "edge_id", {"tables/edge_slice_attributes.parquet"}},
    [TABLE_EDGE_LAYERS] = {ALL, 0, "edge_id", {"layers/edge_layers.parquet"}},
    [TABLE_REGISTRY] = {ALL, 0, "slice_id", {"slices/registry.parquet"}},
    [TABLE_SLICE_ATTRIBUTES] = {ALL, 0, "slice_id", {"tables/slice_attributes.parquet"}},
};

static bool has(const struct bundle *bundle, enum table_name name)
{
    return an_bundle_find(bundle, rules[name].paths[0]);
}

/* Newest first, as writing over a directory leaves older files behind. Versions are no guide. */
bool an_layout_detect(const struct bundle *bundle, enum layout *layout, struct error *err)
{
    *layout = has(bundle, TABLE_EDGES)          ? LAYOUT_C
              : has(bundle, TABLE_ENTITY_INDEX) ? LAYOUT_B
                                                : LAYOUT_A;
    return *layout == LAYOUT_C || has(bundle, TABLE_EDGE_TO_IDX) ||
           error_set(err, EIO,
                     "%s: this annnet store has an unknown layout, with neither %s nor %s; "
                     "write it with annnet 0.1 to 0.4",
                     bundle->name, rules[TABLE_EDGES].paths[0], rules[TABLE_EDGE_TO_IDX].paths[0]);
}

static const char *path_of(const struct bundle *bundle, enum layout layout,
                           const struct table_rule *rule)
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

struct table_form an_layout_table(const struct bundle *bundle, enum layout layout,
                                  enum table_name name)
{
    const struct table_rule *rule = &rules[name];
    const char *node_key = layout == LAYOUT_C ? "node_id" : "vertex_id";
    return (struct table_form){
        .path = rule->used & 1U << layout ? path_of(bundle, layout, rule) : NULL,
        .key = rule->key ? rule->key : node_key,
        .scope = name < TABLE_EDGES      ? SCOPE_NODES
                 : name < TABLE_REGISTRY ? SCOPE_EDGES
                                         : SCOPE_GRAPH,
        .required = rule->required & 1U << layout,
    };
}
