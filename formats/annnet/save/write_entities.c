/* Writes the tables that list the entities, and say which layers a node is in. */
#include "formats/annnet/save/revision.h"
#include "formats/annnet/save/write.h"
#include "formats/annnet/store/layers.h"

struct entity_table {
    const struct cells *indexes; /* NULL if it has none */
    const struct cells *layers;  /* NULL if a row is not about one layer */
    bool typed;
};

static bool stays_in_layer(struct revision *revision)
{
    const struct entity_table *parquet = revision->context;
    const struct plan *plan = revision->plan;
    return !parquet->layers ||
           !an_leaves_layer(plan, revision->slot,
                            an_layer_at(plan->store, parquet->layers, revision->row));
}

static bool revise_entity(struct revision *revision)
{
    const struct entity_table *parquet = revision->context;
    if (!stays_in_layer(revision))
        return false;
    int64_t old = parquet->indexes ? an_integer(parquet->indexes, revision->row, -1) : -1;
    int64_t index = an_renumber(&revision->plan->numbering[SCOPE_NODES], old);
    if (index != old)
        an_set_integer(revision, "idx", index);
    return true;
}

static const char *word_for_node(const struct revision *revision)
{
    const char *parquet = revision->plan->store->tables[TABLE_NODE_ATTRIBUTES].form.path;
    return strstr(parquet, "vertex") ? "vertex" : "node";
}

static void append_entities(struct revision *revision)
{
    const struct entity_table *parquet = revision->context;
    const struct store *store = revision->plan->store;
    for (struct placements all = an_placements_of(revision->plan, revision->slot);
         all.at != all.end; all.at++) {
        if (all.at->entity < 0)
            continue;
        an_add_row(revision);
        if (revision->name == TABLE_ENTITY_INDEX && store->layout == LAYOUT_C)
            an_set_integer(revision, "layer_id", store->split ? all.at->layer : 0);
        else if (revision->name == TABLE_ENTITY_INDEX)
            an_set(revision, "layer", JSON_TYPE,
                   (struct cell){"[\"_\"]", strlen("[\"_\"]"), false});
        if (parquet->indexes)
            an_set_integer(revision, "idx", all.at->entity);
        if (parquet->typed)
            an_set_word(revision, "type", word_for_node(revision));
    }
}

/* Nodes are listed by their first rows, so one that loses that row would lose its place. */
static bool loses_first_entity(const struct revision *revision)
{
    const struct entity_table *parquet = revision->context;
    const struct plan *plan = revision->plan;
    if (!parquet->layers || revision->slot >= plan->store->slots[SCOPE_NODES])
        return false;
    uint32_t first = *an_rows_of(revision->table, revision->slot).at;
    return an_leaves_layer(plan, revision->slot, an_layer_at(plan->store, parquet->layers, first));
}

static bool write_entity_table(struct plan *plan, enum table_name name, struct error *err)
{
    static const struct reviser reviser = {CHANGE_LAYERS | CHANGE_NUMBERING, revise_entity,
                                           append_entities, loses_first_entity};
    struct entity_table parquet = {
        .layers = name == TABLE_ENTITY_INDEX ? plan->entities.layers : NULL,
        .typed = name == TABLE_ENTITY_INDEX || name == TABLE_ENTITY_TYPES,
    };
    return (name == TABLE_ENTITY_TYPES ||
            (parquet.indexes = an_table_cells(plan->store, name, "idx", INTEGER_TYPE, err))) &&
           an_revise(plan, name, &reviser, &parquet, err);
}

static void append_presence(struct revision *revision)
{
    for (struct placements all = an_placements_of(revision->plan, revision->slot);
         revision->name == TABLE_PRESENCE && all.at != all.end; all.at++) {
        if (all.at->added && all.at->layer != NO_LAYER) {
            an_add_row(revision);
            AN_SET_LAYER(revision, "layer", all.at->layer);
        }
    }
}

static bool write_layer_table(struct plan *plan, enum table_name name, struct error *err)
{
    static const struct reviser reviser = {CHANGE_LAYERS, stays_in_layer,
                                           .append = append_presence};
    struct entity_table parquet = {.layers = an_layer_cells(plan->store, name, "layer", err)};
    return parquet.layers && an_revise(plan, name, &reviser, &parquet, err);
}

bool an_write_entities(struct plan *plan, struct error *err)
{
    for (enum table_name name = TABLE_ENTITY_INDEX; name <= TABLE_ENTITY_TYPES; name++)
        if (!write_entity_table(plan, name, err))
            return false;
    return write_layer_table(plan, TABLE_PRESENCE, err) &&
           write_layer_table(plan, TABLE_NODE_LAYER_ATTRIBUTES, err) &&
           an_layers_write(plan->store, plan->layers, plan->bundle, err);
}
