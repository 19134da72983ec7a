/* Graphviz DOT. Every name and value is a quoted string that Graphviz draws as the text it was. */
#include "formats/export/export.h"

#include <ctype.h>
#include <errno.h>

/* Graphviz's scanner gives up on 16 KiB in one piece, but joins pieces that have a + between. */
#define PIECE_SIZE 4096

static bool allow_text(struct type type, struct span text, struct error *err)
{
    if (text.size > 0 && memchr(text.data, '\0', text.size))
        return error_set(err, EINVAL,
                         "%s has a NUL byte, where Graphviz would cut it off; JSON and Parquet can "
                         "store it",
                         QUOTE(text.data, text.size));
    return export_allow_utf8(type, text, err);
}

static const struct rules rules = {EXPORT_RULES, .allow_attribute = export_allow_attribute,
                                   .allow_text = allow_text};

/* Others, such as color, style the picture. These would open files, add links or merge edges. */
static bool is_reserved(enum scope scope, const char *name)
{
    static const char *const names[] = {
        "URL",    "charset",   "edgeURL",    "edgehref",  "fontpath", "headURL",  "headhref",
        "href",   "id",        "image",      "imagepath", "key",      "labelURL", "labelhref",
        "layout", "shapefile", "stylesheet", "tailURL",   "tailhref", NULL,
    };
    (void)scope;
    return export_name_among(name, names);
}

/* Graphviz decodes &lt; and &#60; even in a plain label. */
static bool starts_entity(struct span rest)
{
    size_t at = 1;
    while (at < rest.size && (isalnum((unsigned char)rest.data[at]) || rest.data[at] == '#'))
        at++;
    return at < rest.size && rest.data[at] == ';';
}

static const char *escape_for(struct span text, size_t at)
{
    switch (text.data[at]) {
    case '"':
        return "\\\"";
    case '\\':
        return "\\\\";
    case '\n':
        return "\\n";
    case '&':
        return starts_entity(span_after(text, at)) ? "&amp;" : NULL;
    default:
        return NULL;
    }
}

static void add_quoted_rest(struct buffer *out, struct span text)
{
    size_t piece_start = out->size;
    for (size_t at = 0; at < text.size; at++) {
        if (out->size - piece_start >= PIECE_SIZE && (text.data[at] & 0xc0) != 0x80) {
            buffer_add_text(out, "\" + \"");
            piece_start = out->size;
        }
        const char *escape = escape_for(text, at);
        if (escape)
            buffer_add_text(out, escape);
        else
            buffer_add_char(out, text.data[at]);
    }
    buffer_add_char(out, '"');
}

static void add_quoted(struct buffer *out, struct span text)
{
    buffer_add_char(out, '"');
    add_quoted_rest(out, text);
}

static void add_node_name(struct buffer *out, const struct element_id *id)
{
    if (id->is_number) {
        buffer_add(out, id->text.data, id->text.size);
        return;
    }
    /* Graphviz keeps names that start with % for its own use, and forgets them. */
    buffer_add_text(out, span_starts_with(id->text, "%") ? "\"\\" : "\"");
    add_quoted_rest(out, id->text);
}

static void add_setting(struct buffer *out, const char **lead, const char *name, struct span text)
{
    buffer_add_text(out, *lead);
    add_quoted(out, span_of(name));
    buffer_add_char(out, '=');
    add_quoted(out, text);
    *lead = ", ";
}

static void add_settings(struct buffer *out, struct element *element, const char *lead)
{
    const char *first = lead;
    if (element->scope == SCOPE_EDGES && element->id.text.data)
        add_setting(out, &lead, "id", element->id.text);
    for (size_t field = 0; field < element->fields->count; field++) {
        struct value value = export_value(element, field);
        if (value_is_missing(value))
            continue;
        const char *name = element->fields->list[field].name;
        struct span text = value_text(value, &element->scratch);
        add_setting(out, &lead, name, text);
        if (element->fields->list[field].serves_as_label)
            add_setting(out, &lead, "label", text);
    }
    if (lead != first)
        buffer_add_char(out, ']');
}

static void add_graph(struct buffer *out, struct element *element)
{
    add_settings(out, element, "\n  graph [");
}

static void add_node(struct buffer *out, struct element *element)
{
    buffer_add_text(out, "\n  ");
    add_node_name(out, &element->id);
    add_settings(out, element, " [");
}

static void add_edge(struct buffer *out, struct element *element)
{
    buffer_add_text(out, "\n  ");
    add_node_name(out, &element->source);
    buffer_add_text(out, element->document->graph->directed ? " -> " : " -- ");
    add_node_name(out, &element->target);
    add_settings(out, element, " [");
}

static bool write_dot(const struct container *from, const struct graph *graph,
                      struct output *output, struct error *err)
{
    (void)from;
    struct document document;
    bool ok =
        document_begin(&document, graph, output, &(struct naming){&rules, is_reserved, false}, err);
    buffer_add_text(&document.text, graph->directed ? "digraph {" : "graph {");
    ok = ok && document_add(&document, SCOPE_GRAPH, add_graph, "", err) &&
         document_add(&document, SCOPE_NODES, add_node, "", err) &&
         document_add(&document, SCOPE_EDGES, add_edge, "", err);
    buffer_add_text(&document.text, "\n}\n");
    return document_end(&document, ok, err);
}

const struct format dot_format = {
    .name = "dot",
    .extensions = {".dot", ".gv"},
    .rules = &rules,
    .write = write_dot,
};
