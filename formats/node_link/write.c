/* Writes a new file, as networkx's node_link_graph and d3 read it. It never has a NaN. */
#include "formats/export/export.h"
#include "formats/node_link/node_link.h"
#include "model/base/escape.h"
#include "model/base/json_text.h"
#include "model/graph/parallel_edges.h"

#include <math.h>

static bool is_reserved(enum scope scope, const char *name)
{
    static const char *const names[SCOPE_COUNT][5] = {
        [SCOPE_NODES] = {"id"},
        [SCOPE_EDGES] = {"id", "source", "target", "key"},
    };
    return export_name_among(name, names[scope]);
}

static void add_label(struct buffer *out, const struct dictionary *dictionary, int32_t code)
{
    struct span label;
    if (dictionary_label(dictionary, code, &label))
        json_text_quote(out, label);
    else if (dictionary_count(dictionary) > 0)
        buffer_printf(out, "\"\\" CODE_PREFIX "%d\"", code);
    else
        buffer_printf(out, "%d", code);
}

static void add_members(struct buffer *out, struct value value, struct cell cell)
{
    const struct member *members = cell.data;
    bool weighted = value.block->type.kind == KIND_WEIGHTED_MULTICATEGORY;
    buffer_add_char(out, '[');
    for (size_t i = 0; i < cell.size / sizeof *members; i++) {
        buffer_add_text(out, i > 0 ? ", " : "");
        buffer_add_text(out, weighted ? "{\"label\": " : "");
        add_label(out, value.dictionary, members[i].code);
        if (!weighted)
            continue;
        buffer_add_text(out, ", \"weight\": ");
        if (isnan(members[i].weight))
            buffer_add_text(out, "null");
        else
            value_print_scalar(out, KIND_F32, &members[i].weight);
        buffer_add_char(out, '}');
    }
    buffer_add_char(out, ']');
}

static void add_cell(struct buffer *out, struct value value, size_t element)
{
    enum kind kind = value.block->type.kind;
    struct cell cell =
        block_cell(value.block, (size_t)value.row * value.block->type.dimension + element);
    if (cell_is_missing(kind, cell))
        buffer_add_text(out, "null");
    else if (kind == KIND_F32)
        json_text_add_f32(out, *(const float *)cell.data);
    else if (kind == KIND_F64)
        json_text_add_f64(out, *(const double *)cell.data);
    else if (kind < KIND_F32)
        value_print_scalar(out, kind, cell.data);
    else if (kind == KIND_CATEGORY)
        add_label(out, value.dictionary, *(const int32_t *)cell.data);
    else if (kind == KIND_STRING)
        json_text_quote(out, (struct span){cell.data, cell.size});
    else if (kind == KIND_JSON)
        buffer_add(out, cell.data, cell.size);
    else
        add_members(out, value, cell);
}

static void add_value(struct buffer *out, struct value value)
{
    size_t dimension = value.block->type.dimension;
    buffer_add_text(out, dimension > 1 ? "[" : "");
    for (size_t element = 0; element < dimension; element++) {
        buffer_add_text(out, element > 0 ? ", " : "");
        add_cell(out, value, element);
    }
    buffer_add_text(out, dimension > 1 ? "]" : "");
}

static void add_name(struct buffer *out, const char **lead, const char *name)
{
    buffer_add_text(out, *lead);
    json_text_quote(out, span_of(name));
    buffer_add_text(out, ": ");
    *lead = ", ";
}

static void add_id(struct buffer *out, const char **lead, const char *name,
                   const struct element_id *id)
{
    if (!id->text.data)
        return;
    add_name(out, lead, name);
    if (id->is_number)
        buffer_add(out, id->text.data, id->text.size);
    else
        json_text_quote(out, id->text);
}

static void add_element(struct buffer *out, struct element *element)
{
    const char *lead = "";
    buffer_add_text(out, element->scope == SCOPE_GRAPH ? "{" : "\n  {");
    add_id(out, &lead, "id", &element->id);
    add_id(out, &lead, "source", &element->source);
    add_id(out, &lead, "target", &element->target);
    for (size_t field = 0; field < element->fields->count; field++) {
        struct value value = export_value(element, field);
        if (value_is_missing(value))
            continue;
        add_name(out, &lead, element->fields->list[field].name);
        add_value(out, value);
    }
    buffer_add_char(out, '}');
}

/* Unless it is told of them, networkx keeps only one of several parallel edges. */
bool node_link_write(const struct graph *graph, struct output *output, struct error *err)
{
    struct document document;
    bool parallel = false;
    bool ok = document_begin(&document, graph, output,
                             &(struct naming){&node_link_write_rules, is_reserved, false}, err) &&
              graph_has_parallel_edges(graph, &parallel, err);
    buffer_printf(&document.text, "{\"directed\": %s, \"multigraph\": %s,\n\"graph\": ",
                  graph->directed ? "true" : "false", parallel ? "true" : "false");
    ok = ok && document_add(&document, SCOPE_GRAPH, add_element, "", err);
    buffer_add_text(&document.text, ",\n\"nodes\": [");
    ok = ok && document_add(&document, SCOPE_NODES, add_element, ",", err);
    buffer_add_text(&document.text, "\n],\n\"edges\": [");
    ok = ok && document_add(&document, SCOPE_EDGES, add_element, ",", err);
    buffer_add_text(&document.text, "\n]}\n");
    return document_end(&document, ok, err);
}
