/* Flattens a GML list into fields, and reads the graph's own keys. */
#include "formats/gml/gml.h"
#include "formats/text/read/columns.h"
#include "model/base/json_text.h"
#include "model/base/lines.h"

#include <errno.h>

/* Finding a repeated key compares each list with its siblings, so more than these stay whole. */
#define FLATTENED_MAX 256

uint32_t gml_graph(const struct parsed *frame)
{
    FOR_CHILDREN (child, frame, WHOLE_TEXT)
        if (part_at(frame, child)->form == PART_GROUP &&
            span_equal(part_name(frame, child), span_of("graph")))
            return child;
    return NO_PART;
}

static bool same_key(const struct parsed *parsed, uint32_t a, uint32_t b)
{
    return span_equal(part_name(parsed, a), part_name(parsed, b));
}

static bool is_repeated(const struct parsed *parsed, uint32_t part)
{
    FOR_CHILDREN (sibling, parsed, part_at(parsed, part)->parent)
        if (sibling != part && same_key(parsed, sibling, part))
            return true;
    return false;
}

static bool is_structural(struct span name)
{
    return span_equal(name, span_of("directed")) || span_equal(name, span_of("multigraph"));
}

/* The path so far is in the record's scratch. */
static void list_pairs(struct record *record, uint32_t list)
{
    const struct parsed *parsed = &record->parsed;
    struct buffer *path = &record->scratch;
    size_t stem = path->size;
    size_t lists = 0;
    FOR_CHILDREN (child, parsed, list) {
        struct span name = part_name(parsed, child);
        enum part_form form = part_at(parsed, child)->form;
        if (form == PART_COMMENT)
            continue;
        if (record->scope == SCOPE_GRAPH && stem == 0 && is_structural(name)) {
            record_use(record, child, USE_ALL);
        } else if (stem == 0 && form == PART_VALUE) {
            record_add(record, KEY_PATH, name, child);
        } else {
            buffer_add(path, name.data, name.size);
            if (form == PART_GROUP && ++lists <= FLATTENED_MAX && !is_repeated(parsed, child)) {
                buffer_add_char(path, '.');
                list_pairs(record, child);
            } else if (!path->failed) {
                record_add(record, KEY_PATH, buffer_span(path), child);
            }
            path->size = stem;
        }
    }
}

void gml_list_fields(struct record *record, uint32_t part)
{
    uint32_t list = record->scope == SCOPE_GRAPH ? gml_graph(&record->parsed) : part;
    record->scratch.size = 0;
    record_use(record, list, USE_SOME);
    if (list)
        list_pairs(record, list);
}

/* JSON is stricter than GML: no +, no zeros before a number, and digits around a point. */
static void print_number(struct buffer *out, struct span text, enum shape shape)
{
    if (shape == SHAPE_REAL) {
        json_text_add_f64(out, shape_real(text));
        return;
    }
    buffer_add(out, "-", text.data[0] == '-');
    while (text.size > 1 && (text.data[0] == '0' || !is_digit(text.data[0])))
        text = span_after(text, 1);
    buffer_add(out, text.data, text.size);
}

static void print_value(const struct parsed *parsed, uint32_t part, struct buffer *out);

/* A run of one key is an array. */
static void print_list(const struct parsed *parsed, uint32_t list, struct buffer *out)
{
    uint32_t previous = NO_PART;
    buffer_add_char(out, '{');
    FOR_CHILDREN (child, parsed, list) {
        if (part_at(parsed, child)->form == PART_COMMENT)
            continue;
        uint32_t next = part_at(parsed, child)->next;
        while (next && part_at(parsed, next)->form == PART_COMMENT)
            next = part_at(parsed, next)->next;
        bool continues = previous && same_key(parsed, previous, child);
        bool goes_on = next && same_key(parsed, next, child);
        buffer_add(out, ",", previous != NO_PART);
        if (!continues) {
            json_text_quote(out, part_name(parsed, child));
            buffer_add_text(out, goes_on ? ":[" : ":");
        }
        print_value(parsed, child, out);
        buffer_add(out, "]", continues && !goes_on);
        previous = child;
    }
    buffer_add_char(out, '}');
}

static void print_value(const struct parsed *parsed, uint32_t part, struct buffer *out)
{
    enum shape shape = part_at(parsed, part)->shape;
    if (shape == SHAPE_NESTED)
        print_list(parsed, part, out);
    else if (shape == SHAPE_TEXT)
        json_text_quote(out, part_text(parsed, part));
    else
        print_number(out, part_text(parsed, part), shape);
}

void gml_print_json(struct record *record, const struct field *field, struct buffer *out)
{
    const char *separator = field->earlier ? "[" : "";
    for (const struct field *own = field_at(record, 0); own <= field; own++) {
        if (own->column != field->column)
            continue;
        buffer_add_text(out, separator);
        print_value(&record->parsed, own->part, out);
        separator = ",";
    }
    buffer_add(out, "]", field->earlier != NULL);
}

static bool read_direction(struct layout *layout, uint32_t graph, struct error *err)
{
    uint32_t flag = part_child(&layout->frame, graph, PART_VALUE, "directed");
    struct span text = flag ? part_text(&layout->frame, flag) : span_of("0");
    layout->directed = text_is(text, "1") || text_is(text, "true");
    if (layout->directed || text_is(text, "0") || text_is(text, "false"))
        return true;
    error_set(err, EIO, "directed is %s; make it 0 or 1", QUOTE(text.data, text.size));
    return layout_blame_frame(layout, flag, err);
}

/* Only Gephi's 0 and 1 are directions. */
static bool add_direction(struct layout *layout, struct error *err)
{
    const struct stored_scope *edges = &layout->scopes[SCOPE_EDGES];
    int32_t code = key_find(edges, KEY_PATH, span_of(EDGE_DIRECTION));
    return (code >= 0 && key_at(edges, code)->shapes != SHAPE(BIT)) ||
           columns_add_direction(layout, DIRECTION_KEY, err);
}

bool gml_interpret(struct layout *layout, const struct notices *notices, struct error *err)
{
    const struct parsed *frame = &layout->frame;
    const struct stored_scope *nodes = &layout->scopes[SCOPE_NODES];
    uint32_t graph = gml_graph(frame);
    if (!graph) {
        error_set(err, EIO, "this GML has no graph");
        return layout_blame(layout, 0, err);
    }
    const struct stored_key *ids = key_at(nodes, stored_column_at(nodes, COLUMN_ID)->key);
    if (shape_in(SHAPE_NESTED, ids->shapes)) {
        error_set(err, EIO, "this id is a list; make it a number");
        return layout_blame(layout, ids->first[SHAPE_NESTED], err);
    }
    if (part_child(frame, WHOLE_TEXT, PART_GROUP, "graph") != graph)
        notice(notices, "%s: " SEVERAL_GRAPHS, layout->text->name);
    layout->rules = &gml_rules;
    layout->ascii_only |= !layout->has_utf8;
    if (!read_direction(layout, graph, err) || !add_direction(layout, err) ||
        !columns_infer(layout, KIND_STRING, err))
        return false;
    int32_t groups = key_find(nodes, KEY_PATH, span_of("gid")); /* yEd's */
    if (groups >= 0 && key_find(nodes, KEY_PATH, span_of("isGroup")) >= 0)
        stored_column_at(nodes, key_at(nodes, groups)->column)->names_nodes = true;
    return true;
}
