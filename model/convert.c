#include "model/convert.h"

#include "model/diff/describe.h"
#include "model/edit/defaults.h"
#include "model/edit/ids.h"
#include "model/edit/structure.h"
#include "model/name.h"
#include "model/value_parse.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>

#define FALLBACKS 4

/* What to try when a format lacks a kind, best first. The last resort is always a string. */
static const enum kind fallbacks[KIND_F64 + 1][FALLBACKS] = {
    [KIND_BOOL] = {KIND_BOOL, KIND_I32, KIND_I64, KIND_F64},
    [KIND_I32] = {KIND_I32, KIND_I64, KIND_F64, KIND_F32},
    [KIND_U32] = {KIND_U32, KIND_I64, KIND_F64, KIND_F32},
    [KIND_I64] = {KIND_I64, KIND_U64, KIND_F64, KIND_F32},
    [KIND_U64] = {KIND_U64, KIND_I64, KIND_F64, KIND_F32},
    [KIND_F32] = {KIND_F32, KIND_F64, KIND_F64, KIND_F64},
    [KIND_F64] = {KIND_F64, KIND_F32, KIND_F32, KIND_F32},
};

/* One column on its way to one type. */
struct recoding {
    const struct attribute *attribute;
    const char *present;
    struct value_parser parser;
    struct comparer comparer;
    struct buffer text;
    struct block *fallback;
    uint64_t losses;
    struct error first_loss;
};

static void print_for(struct buffer *out, struct value value, enum kind kind)
{
    const struct type type = value.block->type;
    if (type.kind == KIND_BOOL && kind != KIND_BOOL && kind != KIND_STRING &&
        !value_is_missing(value)) {
        for (size_t i = 0; i < type.dimension; i++)
            buffer_printf(out, "%d ",
                          value.block->data[(size_t)value.row * type.dimension + i] != 0);
    } else if (kind == KIND_STRING) {
        value_print_plain(out, value);
    } else {
        value_print(out, value.block, value.row, value.dictionary, STYLE_LINE);
    }
}

/* A value that does not fit becomes the nearest that does, or else the default. */
static bool recode_value(struct recoding *work, struct value value, struct block_builder *out,
                         struct error *err)
{
    work->text.size = 0;
    print_for(&work->text, value, out->type.kind);
    if (!buffer_text(&work->text))
        return error_memory(err);
    struct block_builder one = {.type = out->type};
    struct block *row = NULL;
    if (value_parse(&work->parser, buffer_span(&work->text), STYLE_LINE, &one, err))
        row = block_builder_finish(&one, err);
    block_builder_free(&one);
    if (!row && err->code != EINVAL)
        return false;
    const struct value_parser *parser = &work->parser;
    struct value result = {row, 0, parser->extended ? parser->extended : parser->dictionary};
    bool kept = row && values_equal(&work->comparer, value, result);
    if (row && !kept)
        error_set(err, EINVAL, "%s would be rounded as %s", QUOTE(work->text.data, work->text.size),
                  type_name(out->type).text);
    if (!kept && work->losses++ == 0)
        work->first_loss = *err;
    block_builder_add_row(out, row ? row : work->fallback, 0);
    release(row);
    return buffer_ok(&work->comparer.scratch, err);
}

static bool recode_block(struct recoding *work, struct column *result, size_t index,
                         struct error *err)
{
    const struct column *column = work->attribute->column;
    struct block *block = column_block_once(column, index, err);
    struct block_builder builder = {.type = result->type};
    bool ok = block;
    /* Plain numbers that stay in their type need no trip through text. */
    bool as_is = ok && type_equal(block->type, result->type) && block->type.kind <= KIND_F32 &&
                 !block->missing;
    for (uint32_t row = 0; ok && !as_is && row < block->rows; row++) {
        if (work->present[index * BLOCK_ROWS + row])
            ok = recode_value(work, (struct value){block, row, column->dictionary}, &builder, err);
        else
            block_builder_add_row(&builder, work->fallback, 0);
    }
    struct block *recoded = as_is ? retain(block) : ok ? block_builder_finish(&builder, err) : NULL;
    if (recoded)
        column_set_block(result, index, recoded);
    ok = recoded;
    block_builder_free(&builder);
    release(recoded);
    release(block);
    return ok;
}

static struct column *recode(struct recoding *work, struct type type, const struct rules *rules,
                             struct error *err)
{
    const struct attribute *attribute = work->attribute;
    const struct column *column = attribute->column;
    const struct dictionary *labels = kind_has_labels(type.kind) ? column->dictionary : NULL;
    work->parser = (struct value_parser){.type = type, .rules = rules, .dictionary = labels};
    work->fallback = default_row(attribute->name, type, rules, err);
    struct column *blank =
        work->fallback
            ? column_filled(type, column->slots, default_cell(attribute->name, type, rules), err)
            : NULL;
    struct column *result = blank ? column_copy(blank, err) : NULL;
    bool ok = result;
    for (size_t index = 0; ok && index < blocks_for(column->slots); index++)
        ok = recode_block(work, result, index, err);
    if (ok)
        column_set_dictionary(result, work->parser.extended ? work->parser.extended : labels);
    value_parser_free(&work->parser);
    buffer_free(&work->comparer.scratch);
    buffer_free(&work->text);
    release(work->fallback);
    release(blank);
    if (ok)
        return result;
    release(result);
    return NULL;
}

/* The first type that the format has for it. `refusal` says why its own will not do. */
static bool choose_type(const struct rules *rules, enum scope scope,
                        const struct attribute *attribute, struct type *type, struct error *refusal)
{
    struct error ignored;
    *type = attribute->column->type;
    enum kind kind = type->kind;
    if (attribute_allowed(rules, scope, attribute->name, *type, refusal))
        return true;
    for (size_t i = 1; kind <= KIND_F64 && i < FALLBACKS; i++) {
        type->kind = fallbacks[kind][i];
        if (attribute_allowed(rules, scope, attribute->name, *type, &ignored))
            return true;
    }
    *type = (struct type){KIND_STRING, 1};
    return attribute_allowed(rules, scope, attribute->name, *type, &ignored);
}

static bool convert_attribute(struct graph *result, enum scope scope,
                              const struct attribute *attribute, const char *present,
                              struct conversion *conversion, struct error *err)
{
    struct spelling name = name_spell(attribute->name);
    struct type type;
    struct error refusal;
    if (!choose_type(conversion->rules, scope, attribute, &type, &refusal)) {
        buffer_printf(&conversion->losses, "%s/attrs/%s: all of it: %s\n", scope_name(scope),
                      name.text, refusal.message);
        graph_drop_attribute(result, scope, attribute->name);
        return true;
    }
    struct recoding work = {.attribute = attribute, .present = present};
    struct column *column = recode(&work, type, conversion->rules, err);
    if (column && work.losses > 0)
        buffer_printf(&conversion->losses, "%s/attrs/%s: %" PRIu64 " of its values: %s\n",
                      scope_name(scope), name.text, work.losses, work.first_loss.message);
    bool ok = column && graph_set_attribute(result, scope, attribute->name, column, err);
    release(column);
    return ok;
}

static bool convert_attributes(struct graph *result, enum scope scope,
                               struct conversion *conversion, struct error *err)
{
    struct graph *before = graph_copy(result, err);
    char *present = before ? rows_flatten(before->scopes[scope].present, 0, err) : NULL;
    bool ok = present;
    for (size_t i = 0; ok && i < before->scopes[scope].attribute_count; i++)
        ok = convert_attribute(result, scope, &before->scopes[scope].attributes[i], present,
                               conversion, err);
    free(present);
    release(before);
    return ok;
}

/* Takes out the edges that are not between two listed nodes. */
static bool keep_plain_edges(struct graph *result, struct conversion *conversion, struct error *err)
{
    struct node_set nodes = {0};
    struct buffer others = {0};
    char *present = rows_flatten(result->scopes[SCOPE_EDGES].present, 0, err);
    struct endpoints *pairs = present ? rows_flatten(result->endpoints, 0, err) : NULL;
    bool ok = pairs && node_set_load(&nodes, result, err);
    for (uint64_t slot = 0; ok && slot < result->scopes[SCOPE_EDGES].slots; slot++) {
        if (node_set_has(&nodes, pairs[slot].source) && node_set_has(&nodes, pairs[slot].target))
            continue;
        if (present[slot])
            slot_list_add(&others, slot);
        pairs[slot] = (struct endpoints){0};
    }
    if (others.size > 0)
        buffer_printf(&conversion->losses,
                      "edges: %zu that do not join two nodes, such as "
                      "hyperedges; annnet can store them\n",
                      slot_list_count(&others));
    ok = ok && buffer_ok(&others, err) && rows_unflatten(&result->endpoints, pairs, err) &&
         structure_hide(result, SCOPE_EDGES, &others, err);
    buffer_free(&others);
    node_set_free(&nodes);
    free(pairs);
    free(present);
    return ok;
}

static struct column *slot_numbers(uint64_t slots, struct error *err)
{
    struct column *blank = column_filled((struct type){KIND_U64, 1}, slots,
                                         (struct cell){&slots, sizeof slots, false}, err);
    uint64_t *numbers = blank ? rows_flatten(blank, 0, err) : NULL;
    for (uint64_t slot = 0; numbers && slot < slots; slot++)
        numbers[slot] = slot;
    bool ok = numbers && rows_unflatten(&blank, numbers, err);
    free(numbers);
    if (ok)
        return blank;
    release(blank);
    return NULL;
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
    return true;
}

static bool keep_numbers(struct graph *result, struct conversion *conversion, struct error *err)
{
    const struct elements *nodes = &result->scopes[SCOPE_NODES];
    uint64_t next;
    if (!structure_next_id(nodes, &next, err))
        return false;
    const struct rules *rules = conversion->rules;
    if (next == nodes->count || !rules->renumbers || rules->keeps_node_ids)
        return true;
    struct attribute numbers = {ORIGINAL_IDS, slot_numbers(nodes->slots, err)};
    char *present = numbers.column ? rows_flatten(nodes->present, 0, err) : NULL;
    struct recoding work = {.attribute = &numbers, .present = present};
    struct column *texts = present ? recode(&work, IDS_TYPE, rules, err) : NULL;
    bool ok = texts && keep_ids(result, SCOPE_NODES, texts, conversion, err);
    release(texts);
    release(numbers.column);
    free(present);
    return ok;
}

static bool number_elements(struct graph *result, struct conversion *conversion, struct error *err)
{
    if (!keep_plain_edges(result, conversion, err))
        return false;
    release(result->hyper_ends);
    result->hyper_ends = NULL;
    if (!result->scopes[SCOPE_NODES].ids)
        return keep_numbers(result, conversion, err);
    for (enum scope scope = 0; scope < SCOPE_GRAPH; scope++) {
        if (!keep_ids(result, scope, result->scopes[scope].ids, conversion, err))
            return false;
        graph_set_column(&result->scopes[scope].ids, NULL);
    }
    return true;
}

struct graph *convert_graph(const struct graph *graph, struct conversion *conversion,
                            struct error *err)
{
    struct graph *result = graph_copy(graph, err);
    bool ok = result && (conversion->rules->text_ids || number_elements(result, conversion, err));
    for (enum scope scope = 0; ok && scope < SCOPE_COUNT; scope++)
        ok = convert_attributes(result, scope, conversion, err);
    if (ok && conversion->rules->always_directed && !result->directed) {
        buffer_add_text(&conversion->losses, "graph/directed: this format is always directed\n");
        result->directed = true;
    }
    if (ok && buffer_ok(&conversion->losses, err))
        return result;
    release(result);
    return NULL;
}
