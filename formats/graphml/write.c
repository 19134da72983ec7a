/* Writes a new file of GraphML 1.0, as networkx, igraph, Gephi and Cytoscape read it. */
#include "formats/export/export.h"
#include "formats/graphml/graphml.h"
#include "model/values/name.h"

#include <stdlib.h>

static bool allow_attribute(enum scope scope, const char *name, struct type type, struct error *err)
{
    (void)scope;
    return xml_allow_text(type, span_of(name_spell(name).text), err);
}

const struct rules graphml_write_rules = {EXPORT_RULES, .allow_attribute = allow_attribute,
                                          .allow_text = xml_allow_text, .renumbers = true,
                                          .keeps_node_ids = true};

/* Readers put an element's id under "id", and networkx merges edges that have the same "key". */
static bool is_reserved(enum scope scope, const char *name)
{
    return (scope != SCOPE_GRAPH && strcmp(name, "id") == 0) ||
           (scope == SCOPE_EDGES && strcmp(name, "key") == 0);
}

static void add_xml_attribute(struct buffer *out, const char *name, struct span value)
{
    if (!value.data)
        return;
    buffer_add_char(out, ' ');
    buffer_add_text(out, name);
    buffer_add_text(out, "=\"");
    xml_add_escaped(out, value);
    buffer_add_char(out, '"');
}

static void add_key_id(struct buffer *out, const char *name, enum scope scope, size_t field)
{
    char id[1 + NUMBER_TEXT_MAX] = {scope_noun(scope)[0]};
    add_xml_attribute(out, name, (struct span){id, (size_t)(number_print_u64(id + 1, field) - id)});
}

/* GraphML's numbers are Java's. */
static struct span as_in_java(struct span number)
{
    if (span_equal(number, span_of("nan")))
        return span_of("NaN");
    if (span_equal(number, span_of("inf")))
        return span_of("Infinity");
    return span_equal(number, span_of("-inf")) ? span_of("-Infinity") : number;
}

static void add_datum(struct buffer *out, enum scope scope, size_t key, struct span text)
{
    buffer_add_text(out, "<data");
    add_key_id(out, "key", scope, key);
    buffer_add_char(out, '>');
    xml_add_escaped(out, text);
    buffer_add_text(out, "</data>");
}

/* The key of a second label follows those of the fields. */
static void add_data(struct buffer *out, struct element *element)
{
    const struct fields *fields = element->fields;
    for (size_t field = 0; field < fields->count; field++) {
        struct value value = export_value(element, field);
        if (value_is_missing(value))
            continue;
        struct span text = value_text(value, &element->scratch);
        enum kind kind = value.block->type.kind;
        bool is_float = value.block->type.dimension == 1 && (kind == KIND_F32 || kind == KIND_F64);
        add_datum(out, element->scope, field, is_float ? as_in_java(text) : text);
        if (fields->list[field].serves_as_label)
            add_datum(out, element->scope, fields->count, text);
    }
}

static void add_element(struct buffer *out, struct element *element)
{
    buffer_add_text(out, "\n<");
    buffer_add_text(out, scope_noun(element->scope));
    add_xml_attribute(out, "id", element->id.text);
    add_xml_attribute(out, "source", element->source.text);
    add_xml_attribute(out, "target", element->target.text);
    buffer_add_char(out, '>');
    add_data(out, element);
    buffer_add_text(out, "</");
    buffer_add_text(out, scope_noun(element->scope));
    buffer_add_char(out, '>');
}

static bool passes_long(const struct column *column, bool *passes, struct error *err)
{
    uint64_t *numbers = rows_flatten(column, 0, err);
    *passes = false;
    for (uint64_t slot = 0; numbers && slot < column->slots; slot++)
        *passes |= numbers[slot] > INT64_MAX;
    bool ok = numbers;
    free(numbers);
    return ok;
}

static const char *type_of(const struct column *column, struct error *err)
{
    static const char *const names[KIND_F64 + 1] = {
        [KIND_BOOL] = "boolean", [KIND_I32] = "int",   [KIND_U32] = "long",   [KIND_I64] = "long",
        [KIND_U64] = "long",     [KIND_F32] = "float", [KIND_F64] = "double",
    };
    bool is_text = column->type.dimension > 1 || column->type.kind > KIND_F64;
    if (!is_text && column->type.kind == KIND_U64 && !passes_long(column, &is_text, err))
        return NULL;
    return is_text ? "string" : names[column->type.kind];
}

static void add_key(struct buffer *out, enum scope scope, size_t key, const char *name,
                    const char *type)
{
    buffer_add_text(out, "<key");
    add_key_id(out, "id", scope, key);
    add_xml_attribute(out, "for", span_of(scope_noun(scope)));
    add_xml_attribute(out, "attr.name", span_of(name));
    buffer_printf(out, " attr.type=\"%s\"/>\n", type);
}

static bool add_keys(struct document *document, enum scope scope, struct error *err)
{
    const struct fields *fields = &document->fields[scope];
    for (size_t i = 0; i < fields->count; i++) {
        const char *type = type_of(fields->list[i].column, err);
        if (!type)
            return false;
        add_key(&document->text, scope, i, fields->list[i].name, type);
        if (fields->list[i].serves_as_label)
            add_key(&document->text, scope, fields->count, "label", "string");
    }
    return true;
}

bool graphml_write(const struct graph *graph, struct output *output, struct error *err)
{
    struct document document;
    bool ok = document_begin(&document, graph, output,
                             &(struct naming){&graphml_write_rules, is_reserved, false}, err);
    buffer_add_text(&document.text, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
                                    "<graphml xmlns=\"http://graphml.graphdrawing.org/xmlns\">\n");
    for (enum scope scope = 0; ok && scope < SCOPE_COUNT; scope++)
        ok = add_keys(&document, scope, err);
    buffer_printf(&document.text, "<graph edgedefault=\"%sdirected\">",
                  graph->directed ? "" : "un");
    ok = ok && document_add(&document, SCOPE_GRAPH, add_data, "", err) &&
         document_add(&document, SCOPE_NODES, add_element, "", err) &&
         document_add(&document, SCOPE_EDGES, add_element, "", err);
    buffer_add_text(&document.text, "\n</graph>\n</graphml>\n");
    return document_end(&document, ok, err);
}
