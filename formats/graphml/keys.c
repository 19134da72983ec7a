/* Reads GraphML's keys, and makes a column for each name and kind of element. */
#include "formats/graphml/graphml.h"
#include "formats/text/read/columns.h"
#include "model/base/lines.h"

#include <errno.h>

#define SHAPES_INTEGERS (SHAPES_I64 | SHAPE(INTEGERS))
#define SHAPES_REALS (SHAPES_NUMBER | SHAPE(INTEGERS) | SHAPE(REALS))

/* Any other type is read as a string. */
static const struct declared_type types[] = {
    {"boolean", KIND_BOOL, SHAPE(BOOL) | SHAPE(BIT), false},
    {"short", KIND_I32, SHAPES_NUMBER, false},
    {"int", KIND_I32, SHAPES_NUMBER, false},
    {"integer", KIND_I32, SHAPES_NUMBER, false},
    {"long", KIND_I64, SHAPES_NUMBER, false},
    {"float", KIND_F64, SHAPES_NUMBER, false},
    {"double", KIND_F64, SHAPES_NUMBER, false},
    {"vector_short", KIND_I64, SHAPES_INTEGERS, true},
    {"vector_int", KIND_I64, SHAPES_INTEGERS, true},
    {"vector_long", KIND_I64, SHAPES_INTEGERS, true},
    {"vector_float", KIND_F64, SHAPES_REALS, true},
    {"vector_double", KIND_F64, SHAPES_REALS, true},
};

uint64_t graphml_nested_edges(const struct layout *layout, bool directed)
{
    const struct stored_key *key =
        layout_key(layout, KEY_FEATURE, span_of(directed ? "directed" : "undirected"));
    return key ? key->first[SHAPE_BLANK] : 0;
}

/* How well a key's `for` suits a scope: 2 for its own, 1 for all, and 0 for another. */
static int suits(const struct parsed *frame, uint32_t declaration, enum scope scope)
{
    struct span domain = xml_attribute_text(frame, declaration, "for");
    if (span_equal(domain, span_of(scope_noun(scope))))
        return 2;
    return !domain.data || span_equal(domain, span_of("all"));
}

static void attach(const struct parsed *frame, struct stored_key *key, uint32_t declaration,
                   enum scope scope)
{
    struct span type = xml_attribute_text(frame, declaration, "attr.type");
    key->declaration = declaration;
    key->fallback =
        suits(frame, declaration, scope) ? xml_child(frame, declaration, "default") : NO_PART;
    key->type = NULL;
    for (size_t i = 0; i < COUNT_OF(types); i++)
        key->type = text_is(type, types[i].name) ? &types[i] : key->type;
    if (!key->type && xml_attribute(frame, declaration, "yfiles.type"))
        key->shapes |= SHAPE(MARKUP);
}

/* Programs get `for` wrong, and repeat ids. So a key goes where it is used, by its best match. */
static void attach_where_used(struct layout *layout, uint32_t declaration, struct span id)
{
    const struct parsed *frame = &layout->frame;
    for (enum scope scope = 0; scope < SCOPE_COUNT; scope++) {
        int32_t code = key_find(&layout->scopes[scope], KEY_DATA, id);
        struct stored_key *key = code >= 0 ? key_at(&layout->scopes[scope], code) : NULL;
        if (key && key->declaration)
            key->redeclared = true;
        if (key && (!key->declaration ||
                    suits(frame, declaration, scope) > suits(frame, key->declaration, scope)))
            attach(frame, key, declaration, scope);
    }
}

/* A key that nothing uses is an empty column. So is one with a default, where that applies. */
static bool attach_where_declared(struct layout *layout, uint32_t declaration, struct span id,
                                  struct error *err)
{
    const struct parsed *frame = &layout->frame;
    struct span domain = xml_attribute_text(frame, declaration, "for");
    bool has_default = xml_child(frame, declaration, "default");
    bool used = false;
    for (enum scope scope = 0; scope < SCOPE_COUNT; scope++) {
        int32_t code = key_find(&layout->scopes[scope], KEY_DATA, id);
        used |= code >= 0 &&
                span_equal(domain,
                           xml_attribute_text(
                               frame, key_at(&layout->scopes[scope], code)->declaration, "for"));
    }
    for (enum scope scope = 0; scope < SCOPE_COUNT; scope++) {
        struct stored_scope *stored = &layout->scopes[scope];
        int32_t code;
        if (suits(frame, declaration, scope) < (has_default ? 1 : 2) || (used && !has_default) ||
            key_find(stored, KEY_DATA, id) >= 0)
            continue;
        if (!key_declare(stored, KEY_DATA, id, &code, err))
            return layout_blame_frame(layout, declaration, err);
        attach(frame, key_at(stored, code), declaration, scope);
    }
    return true;
}

static bool add_columns(struct layout *layout, enum scope scope, struct error *err)
{
    const struct stored_scope *stored = &layout->scopes[scope];
    for (int32_t code = 0; code < key_count(stored); code++) {
        const struct stored_key *key = key_at(stored, code);
        if (key_name(stored, code).data[0] != KEY_DATA)
            continue;
        struct span name = xml_attribute_text(&layout->frame, key->declaration, "attr.name");
        if (name.size == 0)
            name = xml_attribute_text(&layout->frame, key->declaration, "yfiles.type");
        if (key->type && key->type->is_list)
            layout->rules = &graphml_vector_rules;
        if (!columns_join(layout, scope,
                          name.size > 0 ? name : span_after(key_name(stored, code), 1), code, err))
            return false;
    }
    return true;
}

static bool read_keys(struct layout *layout, struct error *err)
{
    const struct parsed *frame = &layout->frame;
    for (int pass = 0; pass < 2; pass++) {
        FOR_CHILDREN (child, frame, xml_root(frame)) {
            struct span id = xml_attribute_text(frame, child, "id");
            if (!xml_is(frame, child, "key") || !id.data)
                continue;
            if (pass == 0)
                attach_where_used(layout, child, id);
            else if (!attach_where_declared(layout, child, id, err))
                return false;
        }
    }
    return add_columns(layout, SCOPE_NODES, err) && add_columns(layout, SCOPE_EDGES, err) &&
           add_columns(layout, SCOPE_GRAPH, err);
}

static bool read_direction(struct layout *layout, struct error *err)
{
    uint32_t graph = xml_graph(&layout->frame);
    struct span direction = xml_attribute_text(&layout->frame, graph, "edgedefault");
    layout->directed = span_equal(direction, span_of("directed"));
    if (direction.data && !layout->directed && !span_equal(direction, span_of("undirected"))) {
        error_set(err, EIO, "edgedefault is %s; make it directed or undirected",
                  QUOTE(direction.data, direction.size));
        return layout_blame_frame(layout, graph, err);
    }
    uint64_t contrary = graphml_nested_edges(layout, !layout->directed);
    if (contrary == 0)
        return true;
    error_set(err, EIO,
              "a graph in here has another edgedefault than the outer one; make them "
              "agree, and give its edges `directed` instead");
    return layout_blame(layout, contrary, err);
}

static void pin_nodes(struct layout *layout, const char *feature, const char *what,
                      const struct notices *notices)
{
    if (!layout_key(layout, KEY_FEATURE, span_of(feature)))
        return;
    layout->pins_nodes = what;
    notice(notices, "%s: its %s are kept, but not shown", layout->text->name, what);
}

bool graphml_interpret(struct layout *layout, const struct notices *notices, struct error *err)
{
    layout->rules = &graphml_rules;
    pin_nodes(layout, "hyperedge", "hyperedges", notices);
    pin_nodes(layout, "graph", "graphs inside edges", notices);
    return xml_check_graph(layout, notices, err) && read_direction(layout, err) &&
           read_keys(layout, err) &&
           columns_add_named(layout, SCOPE_EDGES, "@id", "id", NULL, err) &&
           columns_add_direction(layout, DIRECTION_KEY, err) && columns_add_nesting(layout, err);
}
