/* Finds the values of GEXF's elements, and makes columns of them by their titles. */
#include "formats/gexf/gexf.h"
#include "formats/text/read/columns.h"
#include "model/base/lines.h"

#include <errno.h>

#define FLAGS (SHAPE(BOOL) | SHAPE(BIT))

enum {
    TEXT,
    INTEGER,
    REAL,
    LIST
};

/* Any other type is read as a string. A list's shapes are those of its items. */
static const struct declared_type types[] = {
    [TEXT] = {"string", KIND_STRING, SHAPES_ANY, false},
    [INTEGER] = {"integer", KIND_I32, SHAPES_NUMBER, false},
    [REAL] = {"double", KIND_F64, SHAPES_NUMBER, false},
    [LIST] = {"liststring", KIND_JSON, SHAPES_ANY, true},
    {"boolean", KIND_BOOL, FLAGS, false},
    {"byte", KIND_I32, SHAPES_NUMBER, false},
    {"short", KIND_I32, SHAPES_NUMBER, false},
    {"int", KIND_I32, SHAPES_NUMBER, false},
    {"long", KIND_I64, SHAPES_NUMBER, false},
    {"float", KIND_F64, SHAPES_NUMBER, false},
    {"listboolean", KIND_JSON, FLAGS, true},
    {"listbyte", KIND_JSON, SHAPES_WHOLE, true},
    {"listshort", KIND_JSON, SHAPES_WHOLE, true},
    {"listinteger", KIND_JSON, SHAPES_WHOLE, true},
    {"listlong", KIND_JSON, SHAPES_WHOLE, true},
    {"listbiginteger", KIND_JSON, SHAPES_WHOLE, true},
    {"listfloat", KIND_JSON, SHAPES_NUMBER, true},
    {"listdouble", KIND_JSON, SHAPES_NUMBER, true},
    {"listbigdecimal", KIND_JSON, SHAPES_NUMBER, true},
    {"listchar", KIND_JSON, SHAPES_ANY, true},
};

enum {
    NODES = 1 << SCOPE_NODES,
    EDGES = 1 << SCOPE_EDGES,
    GRAPH = 1 << SCOPE_GRAPH
};

static const struct built_in built_ins[] = {
    {"label", "@label", NODES | EDGES, &types[TEXT]},
    {"weight", "@weight", EDGES, &types[REAL]},
    {"spells", "lspells", NODES | EDGES, &types[LIST]},
    {"viz.size", "vsize.value", NODES, &types[REAL]},
    {"viz.x", "vposition.x", NODES, &types[REAL]},
    {"viz.y", "vposition.y", NODES, &types[REAL]},
    {"viz.z", "vposition.z", NODES, &types[REAL]},
    {"viz.r", "vcolor.r", NODES | EDGES, &types[INTEGER]},
    {"viz.g", "vcolor.g", NODES | EDGES, &types[INTEGER]},
    {"viz.b", "vcolor.b", NODES | EDGES, &types[INTEGER]},
    {"viz.a", "vcolor.a", NODES | EDGES, &types[REAL]},
    {"viz.hex", "vcolor.hex", NODES | EDGES, &types[TEXT]},
    {"viz.thickness", "vthickness.value", EDGES, &types[REAL]},
    {"viz.shape", "vshape.value", NODES | EDGES, &types[TEXT]},
    {"viz.uri", "vshape.uri", NODES, &types[TEXT]},
    {"creator", "mcreator", GRAPH, &types[TEXT]},
    {"description", "mdescription", GRAPH, &types[TEXT]},
    {"keywords", "mkeywords", GRAPH, &types[TEXT]},
    {"lastmodifieddate", "@lastmodifieddate", GRAPH, &types[TEXT]},
};

const struct built_in *gexf_built_in(enum scope scope, const char *name)
{
    for (size_t i = 0; i < COUNT_OF(built_ins); i++)
        if (built_ins[i].scopes >> scope & 1 && strcmp(built_ins[i].name, name) == 0)
            return &built_ins[i];
    return NULL;
}

static void list_attribute(struct record *record, uint32_t attribute)
{
    struct span name = part_name(&record->parsed, attribute);
    if (text_has(name, ':') || span_equal(name, span_of("xmlns")))
        return;
    struct field *field = record_add(record, KEY_ATTRIBUTE, name, attribute);
    if (!field || record->scope != SCOPE_EDGES || !span_equal(name, span_of("type")))
        return;
    if (text_is(field->text, "directed"))
        field->text = span_of("true");
    else if (text_is(field->text, "undirected") || text_is(field->text, "mutual"))
        field->text = span_of("false");
    else
        field->shape = SHAPE_TEXT;
}

/* GEXF 1.0 has `id` where later versions have `for`. Any third attribute is a time. */
static void list_values(struct record *record, uint32_t values)
{
    const struct parsed *parsed = &record->parsed;
    record_use(record, values, USE_SOME);
    FOR_CHILDREN (child, parsed, values) {
        uint32_t id = xml_attribute(parsed, child, "for");
        uint32_t value = xml_attribute(parsed, child, "value");
        id = id ? id : xml_attribute(parsed, child, "id");
        struct field *field = id && value && xml_is(parsed, child, "attvalue")
                                  ? record_add(record, KEY_VALUE, part_text(parsed, id), child)
                                  : NULL;
        if (field) {
            field->text = part_text(parsed, value);
            field->shape =
                part_at(parsed, child)->last_child > child + 2 ? SHAPE_NESTED : SHAPE_UNKNOWN;
        }
    }
}

static void list_viz(struct record *record, uint32_t element)
{
    const struct parsed *parsed = &record->parsed;
    struct span name = xml_local_name(part_name(parsed, element));
    for (size_t i = 0; i < COUNT_OF(built_ins); i++) {
        struct span key = span_of(built_ins[i].key + 1);
        struct span attribute = key;
        if (built_ins[i].key[0] != KEY_VIZ || !(built_ins[i].scopes >> record->scope & 1) ||
            !span_equal(text_cut(&attribute, '.'), name))
            continue;
        uint32_t part = xml_attribute(parsed, element, attribute.data);
        if (part)
            record_add(record, KEY_VIZ, key, part);
    }
}

static void list_nested(struct record *record, uint32_t list)
{
    xml_use_attributes(record, list);
    FOR_CHILDREN (child, &record->parsed, list)
        for (enum scope scope = 0; scope < SCOPE_GRAPH; scope++)
            if (xml_is(&record->parsed, child, scope_noun(scope)))
                record_nest(record, scope, child);
}

static bool is_list_of_records(const struct parsed *parsed, uint32_t part)
{
    return xml_is(parsed, part, "nodes") || xml_is(parsed, part, "edges");
}

static void list_frame(struct record *record)
{
    const struct parsed *parsed = &record->parsed;
    uint32_t meta = xml_child(parsed, xml_root(parsed), "meta");
    uint32_t graph = xml_graph(parsed);
    xml_use_attributes(record, xml_root(parsed));
    xml_use_attributes(record, graph);
    for (uint32_t child = meta ? part_at(parsed, meta)->child : NO_PART; child;
         child = part_at(parsed, child)->next)
        if (part_at(parsed, child)->form == PART_ATTRIBUTE)
            list_attribute(record, child);
        else if (xml_own_name(parsed, child).size > 0 &&
                 part_at(parsed, child)->shape != SHAPE_MARKUP)
            record_add(record, KEY_META, xml_own_name(parsed, child), child);
    FOR_CHILDREN (child, parsed, graph)
        if (xml_is(parsed, child, "attributes"))
            record_use(record, child, USE_ALL);
        else if (is_list_of_records(parsed, child))
            xml_use_attributes(record, child);
}

void gexf_list_fields(struct record *record, uint32_t part)
{
    const struct parsed *parsed = &record->parsed;
    if (record->scope == SCOPE_GRAPH) {
        list_frame(record);
        return;
    }
    FOR_CHILDREN (child, parsed, part) {
        if (part_at(parsed, child)->form == PART_ATTRIBUTE) {
            list_attribute(record, child);
        } else if (xml_is(parsed, child, "attvalues")) {
            list_values(record, child);
        } else if (xml_is(parsed, child, "spells") || xml_is(parsed, child, "slices") ||
                   xml_is(parsed, child, "parents")) {
            struct field *field = record_add(record, KEY_LIST, xml_own_name(parsed, child), child);
            if (field)
                field->shape = SHAPE_NESTED;
        } else if (record->scope == SCOPE_NODES && is_list_of_records(parsed, child)) {
            list_nested(record, child);
        } else if (part_at(parsed, child)->form == PART_GROUP) {
            list_viz(record, child);
        }
    }
}

static bool declare(struct layout *layout, enum scope scope, uint32_t declaration,
                    struct error *err)
{
    const struct parsed *frame = &layout->frame;
    struct stored_scope *stored = &layout->scopes[scope];
    struct span id = xml_attribute_text(frame, declaration, "id");
    struct span title = xml_attribute_text(frame, declaration, "title");
    int32_t code;
    if (!xml_is(frame, declaration, "attribute") || !id.data)
        return true;
    if (!key_declare(stored, KEY_VALUE, id, &code, err))
        return layout_blame_frame(layout, declaration, err);
    struct stored_key *key = key_at(stored, code);
    if (key->declaration) {
        error_set(err, EIO, "the attribute %s is declared twice; remove one",
                  QUOTE(id.data, id.size));
        return layout_blame_frame(layout, declaration, err);
    }
    key->declaration = declaration;
    key->fallback = xml_child(frame, declaration, "default");
    for (size_t i = 0; i < COUNT_OF(types); i++)
        if (text_is(xml_attribute_text(frame, declaration, "type"), types[i].name))
            key->type = &types[i];
    return columns_add(layout, scope, title.size > 0 ? title : id, code, err);
}

/* Where names clash, GEXF's own columns get theirs first, and then the declared ones. */
static bool add_columns(struct layout *layout, enum scope scope, struct error *err)
{
    const struct parsed *frame = &layout->frame;
    const struct stored_scope *stored = &layout->scopes[scope];
    for (const struct built_in *own = built_ins; own < built_ins + COUNT_OF(built_ins); own++)
        if (own->scopes >> scope & 1 &&
            !columns_add_named(layout, scope, own->key, own->name, own->type, err))
            return false;
    FOR_CHILDREN (list, frame, xml_graph(frame)) {
        if (!xml_is(frame, list, "attributes") || scope == SCOPE_GRAPH ||
            xml_attribute_is(frame, list, "class", "edge") != (scope == SCOPE_EDGES) ||
            xml_attribute_is(frame, list, "class", "graph"))
            continue;
        FOR_CHILDREN (child, frame, list)
            if (!declare(layout, scope, child, err))
                return false;
    }
    int32_t parents = scope == SCOPE_NODES ? key_find(stored, KEY_ATTRIBUTE, span_of("pid")) : -1;
    for (int32_t code = 0; code < key_count(stored); code++) {
        if (key_at(stored, code)->column != NO_COLUMN || key_at(stored, code)->shapes == 0)
            continue;
        struct stored_column *column = columns_add(
            layout, scope,
            code == parents ? span_of("parent") : span_after(key_name(stored, code), 1), code, err);
        if (!column)
            return false;
        column->names_nodes = code == parents;
    }
    return true;
}

static bool read_direction(struct layout *layout, struct error *err)
{
    uint32_t graph = xml_graph(&layout->frame);
    struct span type = xml_attribute_text(&layout->frame, graph, "defaultedgetype");
    layout->directed = text_is(type, "directed") || text_is(type, "mixed");
    if (!type.data || layout->directed || text_is(type, "undirected") || text_is(type, "mutual"))
        return true;
    error_set(err, EIO, "defaultedgetype is %s; make it directed or undirected",
              QUOTE(type.data, type.size));
    return layout_blame_frame(layout, graph, err);
}

bool gexf_interpret(struct layout *layout, const struct notices *notices, struct error *err)
{
    layout->rules = &gexf_rules;
    if (layout_key(layout, KEY_LIST, span_of("parents")))
        layout->pins_nodes = "lists of parents";
    return xml_check_graph(layout, notices, err) && read_direction(layout, err) &&
           columns_add_direction(layout, DIRECTION_KEY, err) &&
           add_columns(layout, SCOPE_NODES, err) && add_columns(layout, SCOPE_EDGES, err) &&
           add_columns(layout, SCOPE_GRAPH, err) && columns_add_nesting(layout, err);
}
