/* Writes the tables that define the edges. */
#include "formats/annnet/save/revision.h"
#include "formats/annnet/save/write.h"
#include "formats/annnet/store/json_member.h"
#include "formats/annnet/store/layers.h"

#include "model/base/lines.h"

/* NULL if the revision has failed. */
static const struct edge *edge_of(struct revision *revision)
{
    revision->ok = revision->ok && an_plan_edge(revision->plan, revision->slot, revision->err);
    return revision->ok ? &revision->plan->edge : NULL;
}

static enum layout layout_of(const struct revision *revision)
{
    return revision->plan->store->layout;
}

static bool is_entity(struct revision *revision)
{
    const struct store *store = revision->plan->store;
    uint32_t entity =
        an_slot_of(store, SCOPE_NODES, an_plan_id(revision->plan, SCOPE_EDGES, revision->slot));
    return entity != NO_SLOT && !an_listed(store, SCOPE_NODES, entity) &&
           !(revision->plan->changes[SCOPE_NODES][entity] & CHANGE_GONE);
}

static const char *kind_of(struct revision *revision, const struct edge *edge)
{
    if (edge->hyper || !is_entity(revision))
        return edge->hyper ? "hyper" : "binary";
    return layout_of(revision) == LAYOUT_C ? "node_edge" : "vertex_edge";
}

static const char *layer_kind_of(const struct edge *edge)
{
    if (an_edge_in_one_layer(edge))
        return "intra";
    return !edge->hyper && an_terms(edge)[0].node == an_terms(edge)[1].node ? "coupling" : "inter";
}

static const char *type_of(const struct revision *revision, const struct edge *edge)
{
    if (layout_of(revision) != LAYOUT_A)
        return edge->hyper ? NULL : edge->directed ? "DIRECTED" : "UNDIRECTED";
    if (edge->hyper)
        return "hyper";
    for (size_t i = 0; i < an_term_count(edge); i++)
        if (!an_stays(revision->plan, SCOPE_NODES, an_terms(edge)[i].node))
            return "vertex_edge";
    return "regular";
}

static int32_t common_layer(const struct edge *edge)
{
    return an_term_count(edge) > 0 && an_edge_in_one_layer(edge) ? an_terms(edge)[0].layer
                                                                 : NO_LAYER;
}

struct numbered_table {
    const struct cells *indexes;
    int64_t next; /* for a new row */
};

static void set_column_index(struct revision *revision, const char *column)
{
    struct numbered_table *parquet = revision->context;
    int64_t old = an_integer(parquet->indexes, revision->row, -1);
    int64_t index = an_row_is_new(revision)
                        ? parquet->next++
                        : an_renumber(&revision->plan->numbering[SCOPE_EDGES], old);
    if (index != old)
        an_set_integer(revision, column, index);
}

static bool revise_index(struct revision *revision)
{
    set_column_index(revision, "idx");
    return true;
}

static void set_ends(struct revision *revision, const struct edge *edge)
{
    static const char *const names[2][2] = {{"source", "source_layer_id"},
                                            {"target", "target_layer_id"}};
    for (size_t i = 0; i < (edge->hyper ? 2 : an_term_count(edge)); i++) {
        const struct term *term = edge->hyper ? NULL : &an_terms(edge)[i];
        const char *const *name = (term ? term->target : i > 0) ? names[1] : names[0];
        if (term)
            an_set_text(revision, name[0], an_plan_id(revision->plan, SCOPE_NODES, term->node));
        else
            an_set_word(revision, name[0], NULL);
        /* annnet finds a coefficient only under the very spelling of its end. */
        if (layout_of(revision) == LAYOUT_C &&
            (edge->weighed || revision->changes & (CHANGE_ENDS | CHANGE_LAYERS)))
            an_set_layer(revision, NULL, name[1], term ? term->layer : NO_LAYER);
    }
}

static void set_direction(struct revision *revision, const struct edge *edge)
{
    if (edge->hyper)
        an_set_flag(revision, "directed", edge->directed);
    else
        an_set(revision, "directed", FLAG_TYPE, revision->plan->declared_direction);
}

static bool revise_edge(struct revision *revision)
{
    unsigned changes = revision->changes;
    set_column_index(revision, "col_idx");
    const struct edge *edge =
        changes & (CHANGES_OF_COLUMN | CHANGE_END_IDS) ? edge_of(revision) : NULL;
    if (!edge)
        return true;
    if (changes & CHANGE_WEIGHT)
        an_set(revision, "weight", REAL_TYPE,
               (struct cell){&edge->weight, sizeof edge->weight,
                             revision->plan->declared_weight.missing});
    if (changes & CHANGE_DIRECTION)
        set_direction(revision, edge);
    if (changes & CHANGE_SHAPE)
        an_set_word(revision, "kind", kind_of(revision, edge));
    if (changes & CHANGE_DIRECTION)
        an_set_word(revision, "edge_type", type_of(revision, edge));
    if (changes & (edge->hyper ? CHANGE_SHAPE : CHANGES_OF_TERMS | CHANGE_COEFFICIENTS))
        set_ends(revision, edge);
    if (an_row_is_new(revision) ||
        (revision->plan->store->split && changes & (CHANGE_ENDS | CHANGE_LAYERS))) {
        an_set_word(revision, "ml_kind", layer_kind_of(edge));
        AN_SET_LAYER(revision, "hyper_layer", edge->hyper ? common_layer(edge) : NO_LAYER);
    }
    return true;
}

static bool revise_definition(struct revision *revision)
{
    const struct edge *edge = edge_of(revision);
    bool oldest = layout_of(revision) == LAYOUT_A;
    if (!edge || (edge->hyper && !oldest))
        return false;
    if (revision->changes & (edge->hyper ? CHANGE_SHAPE : CHANGE_ENDS | CHANGE_END_IDS))
        set_ends(revision, edge);
    if (revision->changes & (oldest ? CHANGE_ENDS : CHANGE_DIRECTION))
        an_set_word(revision, "edge_type", type_of(revision, edge));
    return true;
}

static bool revise_weight(struct revision *revision)
{
    const struct edge *edge = edge_of(revision);
    if (!edge || revision->plan->declared_weight.missing)
        return false;
    an_set_real(revision, "weight", edge->weight);
    return true;
}

static bool revise_direction(struct revision *revision)
{
    const struct edge *edge = edge_of(revision);
    if (!edge || (!edge->hyper && revision->plan->declared_direction.missing))
        return false;
    set_direction(revision, edge);
    return true;
}

/* Layout A lists only hyperedges and edges in layers here. */
static bool revise_kind(struct revision *revision)
{
    const struct edge *edge = edge_of(revision);
    if (!edge)
        return false;
    const char *kind = kind_of(revision, edge);
    if (layout_of(revision) == LAYOUT_A && !edge->hyper) {
        if (an_term_count(edge) < 2 || an_terms(edge)[0].layer == NO_LAYER)
            return false;
        kind = layer_kind_of(edge);
    }
    an_set_word(revision, "kind", kind);
    return true;
}

/* annnet decodes a member again and again, so an id like 123 would come back as a number. */
static bool could_be_json(struct span id)
{
    id = text_trim(id);
    return (id.size > 0 && strchr("0123456789-\"[{(", id.data[0])) || text_is(id, "true") ||
           text_is(id, "false") || text_is(id, "nan") || text_is(id, "infinity");
}

static void spell_member(struct plan *plan, const struct term *term, struct buffer *out)
{
    struct span id = an_plan_id(plan, SCOPE_NODES, term->node);
    struct span layer = span_of("[\"_\"]");
    if (!dictionary_label(plan->layers, term->layer, &layer) && !could_be_json(id)) {
        json_text_quote_ascii(out, id);
        return;
    }
    buffer_add_text(out, "{\"kind\": \"supra\", \"layer\": ");
    buffer_add(out, layer.data, layer.size);
    buffer_add_text(out, ", \"node\": ");
    json_text_quote_ascii(out, id);
    buffer_add_char(out, '}');
}

static void set_members(struct revision *revision, const char *column, bool used, bool target)
{
    struct plan *plan = revision->plan;
    struct buffer *list = &revision->text;
    struct buffer member = {0};
    list->size = 0;
    for (size_t i = 0; used && i < an_term_count(&plan->edge); i++) {
        const struct term *term = &an_terms(&plan->edge)[i];
        if (term->target != target)
            continue;
        buffer_add_char(list, list->size > 0 ? ',' : '[');
        member.size = 0;
        if (layout_of(revision) == LAYOUT_C)
            spell_member(plan, term, &member);
        json_text_quote_ascii(list, member.size > 0 ? buffer_span(&member)
                                                    : an_plan_id(plan, SCOPE_NODES, term->node));
    }
    buffer_add_text(list, list->size > 0 ? "]" : "[]");
    list->failed = list->failed || member.failed;
    buffer_free(&member);
    an_set(revision, column, JSON_TYPE, used ? (struct cell){list->data, list->size, 0} : NO_CELL);
}

static bool revise_hyperedge(struct revision *revision)
{
    const struct edge *edge = edge_of(revision);
    if (!edge || !edge->hyper)
        return false;
    an_set_flag(revision, "directed", edge->directed);
    set_members(revision, "members", !edge->directed, false);
    set_members(revision, "head", edge->directed, false);
    set_members(revision, "tail", edge->directed, true);
    return true;
}

static bool drop_row(struct revision *revision)
{
    (void)revision;
    return false;
}

/* A node at both ends gets two rows, which agree. */
static void append_coefficients(struct revision *revision)
{
    const struct edge *edge = edge_of(revision);
    for (size_t i = 0; edge && edge->weighed && i < an_term_count(edge); i++) {
        const struct term *term = &an_terms(edge)[i];
        struct span id = an_plan_id(revision->plan, SCOPE_NODES, term->node);
        bool with_layer = term->layer == NO_LAYER && edge->hyper && could_be_json(id);
        an_add_row(revision);
        an_set_text(revision, "entity_id", an_plan_id(revision->plan, SCOPE_NODES, term->node));
        AN_SET_LAYER(revision, "layer", with_layer ? 0 : term->layer);
        an_set_real(revision, "coeff", term->coefficient);
    }
}

static bool revise_edge_layers(struct revision *revision)
{
    const struct edge *edge = edge_of(revision);
    if (!edge || an_term_count(edge) == 0)
        return false;
    bool pair = !edge->hyper && (layout_of(revision) == LAYOUT_C || !an_edge_in_one_layer(edge));
    int32_t first = pair ? an_terms(edge)[0].layer : common_layer(edge);
    if (first == NO_LAYER)
        return false;
    AN_SET_LAYER(revision, "layer_1", first);
    AN_SET_LAYER(revision, "layer_2",
                 pair ? an_terms(edge)[an_term_count(edge) - 1].layer : NO_LAYER);
    return true;
}

static bool write_numbered(struct plan *plan, enum table_name name, const char *column,
                           const struct reviser *reviser, struct error *err)
{
    struct numbered_table parquet = {.next = plan->numbering[SCOPE_EDGES].first_new};
    if (!(plan->any[SCOPE_EDGES] & reviser->concerns))
        return true;
    parquet.indexes = an_table_cells(plan->store, name, column, INTEGER_TYPE, err);
    return parquet.indexes && an_revise(plan, name, reviser, &parquet, err);
}

bool an_write_edges(struct plan *plan, struct error *err)
{
    static const struct reviser edges = {CHANGE_NUMBERING | CHANGES_OF_COLUMN | CHANGE_END_IDS,
                                         .revise = revise_edge};
    static const struct reviser indexes = {CHANGE_NUMBERING | CHANGE_NEW, .revise = revise_index};
    const struct store *store = plan->store;
    unsigned placed = store->aspects > 0 ? CHANGE_ENDS | CHANGE_LAYERS : 0;
    const struct reviser others[TABLE_COUNT] = {
        [TABLE_DEFINITIONS] = {CHANGE_ENDS | CHANGE_END_IDS | CHANGE_DIRECTION, revise_definition},
        [TABLE_WEIGHTS] = {CHANGE_WEIGHT, revise_weight},
        [TABLE_DIRECTIONS] = {CHANGE_DIRECTION, revise_direction},
        [TABLE_KINDS] = {CHANGE_SHAPE | placed, revise_kind},
        [TABLE_LAYER_KINDS] = {0, drop_row},
        [TABLE_HYPEREDGES] = {CHANGES_OF_TERMS | CHANGE_COEFFICIENTS, revise_hyperedge},
        [TABLE_COEFFICIENTS] = {CHANGES_OF_TERMS | CHANGE_COEFFICIENTS, drop_row,
                                append_coefficients},
        [TABLE_EDGE_LAYERS] = {placed, revise_edge_layers},
    };
    for (enum table_name name = 0; name < TABLE_COUNT; name++)
        if (others[name].revise && !an_revise(plan, name, &others[name], NULL, err))
            return false;
    return write_numbered(plan, TABLE_EDGES, "col_idx", &edges, err) &&
           write_numbered(plan, TABLE_EDGE_TO_IDX, "idx", &indexes, err) &&
           write_numbered(plan, TABLE_IDX_TO_EDGE, "idx", &indexes, err);
}
