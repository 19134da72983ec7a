#include "formats/nexus/first_edit.h"

#include "formats/nexus/mapping.h"
#include "model/graph/codes.h"

/* The codes that present nodes have, and the id that each gets. */
struct fitting {
    size_t count; /* one more than LABELS_MAX stands for too many */
    int32_t codes[LABELS_MAX + 1];
    int32_t ids[LABELS_MAX + 1];
    uint64_t taken; /* a bit for each of `ids` */
};

static bool fits(int32_t code)
{
    return code >= 0 && code < LABELS_MAX;
}

static bool all_names_fit(const struct dictionary *names)
{
    for (size_t i = 0; i < dictionary_count(names); i++)
        if (!fits(dictionary_at(names, i).code))
            return false;
    return true;
}

static size_t place_of(const struct fitting *fitting, int32_t code)
{
    size_t place = 0;
    while (place < fitting->count && fitting->codes[place] != code)
        place++;
    return place;
}

static bool collect_codes(struct fitting *fitting, const struct graph *graph, struct error *err)
{
    const struct column *column = mapping_tags(graph, SCOPE_NODES);
    bool ok = true;
    for (size_t index = 0; ok && index < blocks_for(column->slots); index++) {
        struct block *present = column_block(graph->scopes[SCOPE_NODES].present, index, err);
        struct block *labels = present ? column_block_once(column, index, err) : NULL;
        ok = labels;
        for (uint32_t row = 0; ok && row < labels->rows; row++) {
            struct codes codes = codes_of_row(labels, row);
            for (size_t i = 0; present->data[row] && i < codes.count; i++)
                if (fitting->count <= LABELS_MAX &&
                    place_of(fitting, codes_at(codes, i)) == fitting->count)
                    fitting->codes[fitting->count++] = codes_at(codes, i);
        }
        release(labels);
        release(present);
    }
    return ok;
}

/* A code that fits stays. Another takes an id with no name if it can, else an unused label's. */
static void assign_ids(struct fitting *fitting, const struct dictionary *names)
{
    uint64_t named = 0;
    for (int32_t id = 0; id < LABELS_MAX; id++)
        named |= (uint64_t)dictionary_label(names, id, &(struct span){0}) << id;
    for (size_t i = 0; i < fitting->count; i++)
        if (fits(fitting->ids[i] = fitting->codes[i]))
            fitting->taken |= (uint64_t)1 << fitting->ids[i];
    for (size_t i = 0; i < fitting->count; i++) {
        if (fits(fitting->codes[i]))
            continue;
        uint64_t nameless = ~(fitting->taken | named);
        fitting->ids[i] = __builtin_ctzll(nameless ? nameless : ~fitting->taken);
        fitting->taken |= (uint64_t)1 << fitting->ids[i];
    }
}

static struct dictionary *fitted_names(const struct fitting *fitting, const struct dictionary *old,
                                       struct error *err)
{
    struct dictionary *names = dictionary_new(err);
    for (size_t i = 0; names && i < dictionary_count(old); i++) {
        struct dictionary_entry entry = dictionary_at(old, i);
        size_t place = place_of(fitting, entry.code);
        if (place < fitting->count)
            entry.code = fitting->ids[place];
        else if (!fits(entry.code) || fitting->taken >> entry.code & 1)
            continue;
        if (!dictionary_add(names, entry.code, entry.label, err)) {
            release(names);
            return NULL;
        }
    }
    return names;
}

static bool recode_block(const struct fitting *fitting, struct column *column, size_t index,
                         struct error *err)
{
    struct block *old = column_block_once(column, index, err);
    if (!old)
        return false;
    struct block_builder builder = {.type = LABELS_TYPE};
    for (uint32_t row = 0; row < old->rows; row++) {
        struct codes codes = codes_of_row(old, row);
        uint64_t bits = 0;
        for (size_t i = 0; i < codes.count; i++) {
            size_t place = place_of(fitting, codes_at(codes, i));
            if (place < fitting->count)
                bits |= (uint64_t)1 << fitting->ids[place];
        }
        mapping_add_labels(&builder, bits);
    }
    struct block *block = block_builder_finish(&builder, err);
    bool ok = block;
    if (ok)
        column_set_block(column, index, block);
    block_builder_free(&builder);
    release(block);
    release(old);
    return ok;
}

/*
 * In a private graph, gives each label in use an id below 64, and leaves out unused ones that find
 * no room. With more than 64 in use it changes nothing, and the rules refuse the graph.
 */
static bool fit_labels(struct graph *graph, const struct notices *notices, struct error *err)
{
    const struct column *old = mapping_tags(graph, SCOPE_NODES);
    struct fitting fitting = {0};
    if (all_names_fit(old->dictionary))
        return true;
    if (!collect_codes(&fitting, graph, err))
        return false;
    if (fitting.count > LABELS_MAX)
        return true;
    assign_ids(&fitting, old->dictionary);
    struct dictionary *names = fitted_names(&fitting, old->dictionary, err);
    struct column *column = names ? column_copy(old, err) : NULL;
    bool ok = column;
    for (size_t index = 0; ok && index < blocks_for(column->slots); index++)
        ok = recode_block(&fitting, column, index, err);
    size_t left_out = dictionary_count(old->dictionary) - dictionary_count(names);
    if (ok)
        column_set_dictionary(column, names);
    ok = ok && graph_set_attribute(graph, SCOPE_NODES, LABELS_NAME, column, err);
    if (ok && left_out > 0)
        notice(notices,
               "labels that no node has are left out, as Nexus has room for %d: %zu in all",
               LABELS_MAX, left_out);
    release(column);
    release(names);
    return ok;
}

static bool add_tags(struct graph *graph, enum scope scope, struct error *err)
{
    if (mapping_tags(graph, scope))
        return true;
    int32_t none = CATEGORY_MISSING;
    struct cell fill = {&none, scope == SCOPE_NODES ? 0 : sizeof none, false};
    struct dictionary *names = dictionary_new(err);
    struct column *column = names ? column_filled(scope == SCOPE_NODES ? LABELS_TYPE : TYPE_TYPE,
                                                  graph->scopes[scope].slots, fill, err)
                                  : NULL;
    if (column)
        column_set_dictionary(column, names);
    bool ok = column && graph_set_attribute(graph, scope, mapping_tag_name(scope), column, err);
    release(column);
    release(names);
    return ok;
}

/* An empty graph has no direction to lose. */
struct graph *nexus_first_edit(const struct rules *rules, const struct graph *empty,
                               const struct graph *graph, const struct notices *notices,
                               struct error *err)
{
    struct graph *copy = graph_copy(graph, err);
    bool ok = copy && add_tags(copy, SCOPE_NODES, err) && add_tags(copy, SCOPE_EDGES, err);
    for (enum scope scope = 0; ok && scope < SCOPE_COUNT; scope++) {
        const struct elements *elements = &copy->scopes[scope];
        for (size_t i = 0; ok && i < elements->attribute_count; i++)
            ok = rules->allow_attribute(scope, elements->attributes[i].name,
                                        elements->attributes[i].column->type, err);
    }
    if (!ok || !fit_labels(copy, notices, err)) {
        release(copy);
        return NULL;
    }
    copy->directed |= copy->scopes[SCOPE_EDGES].count == 0;
    return rules_complete(rules, empty, copy, err);
}
