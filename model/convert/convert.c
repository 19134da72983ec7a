#include "model/convert/convert.h"

#include "model/base/progress.h"
#include "model/convert/fit_edges.h"
#include "model/edit/structure.h"
#include "model/graph/defaults.h"
#include "model/values/id_reader.h"
#include "model/values/name.h"
#include "model/values/recode.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

static bool choose_type(const struct conversion *conversion, enum scope scope,
                        const struct attribute *attribute, struct type *type, struct error *refusal)
{
    *type = attribute->column->type;
    return (conversion->keeps_vectors &&
            attribute_allowed(conversion->rules, scope, attribute->name,
                              (struct type){type->kind, 1}, refusal)) ||
           recode_choose_type(conversion->rules, scope, attribute, type, refusal);
}

/* The narrowest integer kind that holds every number of an f64 column; KIND_F64 if none does. */
static bool whole_kind(const struct column *column, const struct column *present, enum kind *kind,
                       struct error *err)
{
    double *numbers = rows_flatten(column, 0, err);
    char *is_present = numbers ? rows_flatten(present, 0, err) : NULL;
    if (!is_present) {
        free(numbers);
        return false;
    }
    bool whole = true;
    double least = 0;
    double most = 0;
    for (uint64_t i = 0; whole && i < column->slots * column->type.dimension; i++) {
        if (!is_present[i / column->type.dimension])
            continue;
        whole = numbers[i] == trunc(numbers[i]);
        least = fmin(least, numbers[i]);
        most = fmax(most, numbers[i]);
    }
    free(is_present);
    free(numbers);
    *kind = KIND_F64;
    if (whole && least >= -0x1p63 && most < 0x1p63)
        *kind = least >= INT32_MIN && most <= INT32_MAX ? KIND_I32 : KIND_I64;
    return true;
}

/* Where f32 would round whole numbers, replaces the column in `place` with one of integers. */
static bool try_integers(const struct rules *rules, enum scope scope,
                         const struct attribute *attribute, const struct column *present,
                         struct column **place, struct lost_values *lost, struct error *err)
{
    struct type type = attribute->column->type;
    struct error ignored;
    if (lost->count == 0 || type.kind != KIND_F64 || (*place)->type.kind != KIND_F32)
        return true;
    if (!whole_kind(attribute->column, present, &type.kind, err))
        return false;
    if (!attribute_allowed(rules, scope, attribute->name, type, &ignored))
        return true;
    struct lost_values fewer;
    struct column *integers = recode(attribute, present, type, rules, &fewer, err);
    if (!integers)
        return false;
    if (fewer.count < lost->count) {
        graph_set_column(place, integers);
        *lost = fewer;
    }
    release(integers);
    return true;
}

static bool has_no_value(const struct column *column, const struct column *present, bool *empty,
                         struct error *err)
{
    struct row_reader flags = {.column = present};
    struct row_reader reader = {.column = column};
    uint32_t dimension = column->type.dimension;
    bool ok = *empty = true;
    for (uint64_t slot = 0; ok && *empty && slot < column->slots; slot++) {
        ok = row_reader_at(&flags, slot, err);
        if (!ok || !flags.block->data[row_of(slot)])
            continue;
        ok = row_reader_at(&reader, slot, err);
        for (uint32_t i = 0; ok && i < dimension; i++)
            *empty &= block_cell(reader.block, (size_t)row_of(slot) * dimension + i).missing;
    }
    row_reader_free(&flags);
    row_reader_free(&reader);
    return ok;
}

static bool convert_attribute(struct graph *result, enum scope scope,
                              const struct attribute *attribute, const struct column *present,
                              struct conversion *conversion, struct error *err)
{
    struct spelling name = name_spell(attribute->name);
    struct type type;
    struct error refusal;
    if (!choose_type(conversion, scope, attribute, &type, &refusal)) {
        buffer_printf(&conversion->losses, "%s/attrs/%s: all of it: %s\n", scope_name(scope),
                      name.text, refusal.message);
        graph_drop_attribute(result, scope, attribute->name);
        return true;
    }
    struct lost_values lost;
    struct column *column = recode(attribute, present, type, conversion->rules, &lost, err);
    bool ok =
        column && try_integers(conversion->rules, scope, attribute, present, &column, &lost, err);
    bool empty = false;
    if (ok && lost.count > 0 && !conversion->lossy)
        ok = has_no_value(attribute->column, present, &empty, err);
    if (ok && empty) {
        notice(conversion->notices, "%s/attrs/%s is left out, as all of its values are missing",
               scope_name(scope), name.text);
        graph_drop_attribute(result, scope, attribute->name);
        release(column);
        return true;
    }
    if (ok && type.kind == KIND_STRING && kind_is_number_or_bool(attribute->column->type.kind))
        notice(conversion->notices, "%s/attrs/%s becomes text, as this format has no %s",
               scope_name(scope), name.text, type_name(attribute->column->type).text);
    if (ok && lost.count > 0)
        buffer_printf(&conversion->losses, "%s/attrs/%s: %" PRIu64 " of its values: %s\n",
                      scope_name(scope), name.text, lost.count, lost.first.message);
    ok = ok && graph_set_attribute(result, scope, attribute->name, column, err);
    release(column);
    return ok;
}

static bool convert_attributes(struct graph *result, enum scope scope,
                               struct conversion *conversion, struct error *err)
{
    struct graph *before = graph_copy(result, err);
    bool ok = before;
    for (size_t i = 0; ok && i < before->scopes[scope].attribute_count; i++) {
        progress_report("converting", i, before->scopes[scope].attribute_count);
        ok = convert_attribute(result, scope, &before->scopes[scope].attributes[i],
                               before->scopes[scope].present, conversion, err);
    }
    release(before);
    return ok;
}

static struct column *slot_numbers(uint64_t slots, struct error *err)
{
    uint64_t *numbers = array_new(slots, sizeof *numbers, err);
    if (!numbers)
        return NULL;
    for (uint64_t slot = 0; slot < slots; slot++)
        numbers[slot] = slot;
    struct column *column = rows_column((struct type){KIND_U64, 1}, slots, numbers, err);
    free(numbers);
    return column;
}

static bool keep_ids(struct graph *result, enum scope scope, const struct column *ids,
                     struct conversion *conversion, struct error *err)
{
    if (!graph_attribute(result, scope, ORIGINAL_IDS))
        return graph_set_attribute(result, scope, ORIGINAL_IDS, ids, err);
    if (result->scopes[scope].ids)
        buffer_printf(&conversion->losses,
                      "%s/ids: there is an attribute " ORIGINAL_IDS " already; rename it\n",
                      scope_name(scope));
    else
        notice(conversion->notices,
               "the nodes are renumbered, and " ORIGINAL_IDS
               " stays as it is, so it does not hold the ids that they have now");
    return true;
}

static bool keep_numbers(struct graph *result, struct conversion *conversion, struct error *err)
{
    const struct elements *nodes = &result->scopes[SCOPE_NODES];
    uint64_t next;
    if (!structure_next_id(nodes, &next, err))
        return false;
    const struct rules *rules = conversion->rules;
    if (next == nodes->count || !rules_renumber_nodes(rules))
        return true;
    struct attribute numbers = {ORIGINAL_IDS, slot_numbers(nodes->slots, err)};
    struct lost_values none;
    struct column *texts =
        numbers.column ? recode(&numbers, nodes->present, IDS_TYPE, rules, &none, err) : NULL;
    bool ok = texts && keep_ids(result, SCOPE_NODES, texts, conversion, err);
    release(texts);
    release(numbers.column);
    return ok;
}

/* Whether the format can hold every string id as an id. */
static bool ids_fit(const struct elements *elements, const struct rules *rules, bool *fit,
                    struct error *err)
{
    *fit = rules->text_ids;
    struct row_reader reader = {.column = elements->ids};
    struct error ignored;
    bool ok = true;
    for (uint64_t slot = 0; ok && *fit && slot < elements->slots; slot++) {
        const struct block *block = row_reader_at(&reader, slot, err);
        ok = block;
        struct cell id = ok ? block_cell(block, row_of(slot)) : (struct cell){.missing = true};
        *fit = id.missing || rules->allow_text(IDS_TYPE, id_span(id), &ignored);
    }
    row_reader_free(&reader);
    return ok;
}

static bool convert_ids(struct graph *result, enum scope scope, struct conversion *conversion,
                        struct error *err)
{
    struct elements *elements = &result->scopes[scope];
    if (!elements->ids)
        return scope != SCOPE_NODES || keep_numbers(result, conversion, err);
    bool fit;
    if (!ids_fit(elements, conversion->rules, &fit, err) ||
        (!fit && !keep_ids(result, scope, elements->ids, conversion, err)))
        return false;
    if (!fit)
        graph_set_column(&elements->ids, NULL);
    return true;
}

/* `directions` may be NULL. An edge without a value has the graph's direction. */
static bool tell_of_directions(const struct graph *result, const struct column *directions,
                               const struct conversion *conversion, struct error *err)
{
    if (!directions || rules_direct_edges(conversion->rules))
        return true;
    struct row_reader present = {.column = result->scopes[SCOPE_EDGES].present};
    struct row_reader reader = {.column = directions};
    uint64_t contrary = 0;
    bool ok = true;
    for (uint64_t slot = 0; ok && slot < directions->slots; slot++) {
        ok = row_reader_at(&present, slot, err) && row_reader_at(&reader, slot, err);
        if (ok && present.block->data[row_of(slot)] &&
            !block_cell(reader.block, row_of(slot)).missing)
            contrary += (bool)reader.block->data[row_of(slot)] != result->directed;
    }
    row_reader_free(&present);
    row_reader_free(&reader);
    if (ok && contrary > 0)
        notice(conversion->notices,
               "the new graph is %sdirected, and only edges/attrs/" EDGE_DIRECTION
               " tells its %" PRIu64 " %sdirected edge%s from the others; GEXF and annnet give "
               "each edge its own direction",
               result->directed ? "" : "un", contrary, result->directed ? "un" : "",
               contrary == 1 ? "" : "s");
    return ok;
}

struct graph *convert_graph(const struct graph *graph, struct conversion *conversion,
                            struct error *err)
{
    struct graph *result = graph_copy(graph, err);
    bool ok = result && fit_edges(result, conversion, err) &&
              convert_ids(result, SCOPE_NODES, conversion, err) &&
              convert_ids(result, SCOPE_EDGES, conversion, err);
    for (enum scope scope = 0; ok && scope < SCOPE_COUNT; scope++)
        ok = convert_attributes(result, scope, conversion, err);
    if (ok && conversion->rules->always_directed && !result->directed) {
        buffer_add_text(&conversion->losses,
                        "graph/directed: this format is always directed, so each edge would point "
                        "from its source to its target\n");
        result->directed = true;
    }
    if (ok && tell_of_directions(result, graph_edge_directions(graph), conversion, err) &&
        buffer_ok(&conversion->losses, err))
        return rules_follow(conversion->rules, graph, result, (struct slot_moves){0},
                            conversion->notices, err);
    release(result);
    return NULL;
}
