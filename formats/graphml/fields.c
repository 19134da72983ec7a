/* Finds the values of GraphML's elements, and the records nested in them. */
#include "formats/graphml/graphml.h"

static void note_elsewhere(struct record *record, uint32_t part)
{
    const struct parsed *parsed = &record->parsed;
    if (xml_is(parsed, part, "hyperedge"))
        record_add(record, KEY_FEATURE, span_of("hyperedge"), NO_PART);
    uint32_t key = xml_is(parsed, part, "data") ? xml_attribute(parsed, part, "key") : NO_PART;
    if (key)
        record_add(record, KEY_ELSEWHERE, part_text(parsed, key), NO_PART);
    for (uint32_t child = key ? NO_PART : part_at(parsed, part)->child; child;
         child = part_at(parsed, child)->next)
        note_elsewhere(record, child);
}

static void list_nested(struct record *record, uint32_t graph)
{
    const struct parsed *parsed = &record->parsed;
    struct span direction = xml_attribute_text(parsed, graph, "edgedefault");
    xml_use_attributes(record, graph);
    FOR_CHILDREN (child, parsed, graph) {
        bool is_edge = xml_is(parsed, child, "edge");
        if (is_edge || xml_is(parsed, child, "node"))
            record_nest(record, is_edge ? SCOPE_EDGES : SCOPE_NODES, child);
        else
            note_elsewhere(record, child);
        if (is_edge && direction.data) {
            record_add(record, KEY_FEATURE, direction, NO_PART);
            direction.data = NULL;
        }
    }
}

static bool is_own_attribute(enum scope scope, struct span name)
{
    if (scope == SCOPE_GRAPH || span_equal(name, span_of("id")))
        return scope != SCOPE_GRAPH;
    return scope == SCOPE_EDGES &&
           (span_equal(name, span_of("source")) || span_equal(name, span_of("target")) ||
            span_equal(name, span_of("directed")));
}

static void list_element(struct record *record, uint32_t element)
{
    const struct parsed *parsed = &record->parsed;
    FOR_CHILDREN (child, parsed, element) {
        struct span name = part_name(parsed, child);
        uint32_t key;
        if (part_at(parsed, child)->form == PART_ATTRIBUTE) {
            if (is_own_attribute(record->scope, name))
                record_add(record, KEY_ATTRIBUTE, name, child);
        } else if (xml_is(parsed, child, "data") && (key = xml_attribute(parsed, child, "key"))) {
            record_add(record, KEY_DATA, part_text(parsed, key), child);
        } else if (record->scope == SCOPE_NODES && xml_is(parsed, child, "graph")) {
            list_nested(record, child);
        } else {
            if (record->scope == SCOPE_EDGES && xml_is(parsed, child, "graph"))
                record_add(record, KEY_FEATURE, span_of("graph"), NO_PART);
            note_elsewhere(record, child);
        }
    }
}

void graphml_list_fields(struct record *record, uint32_t part)
{
    const struct parsed *parsed = &record->parsed;
    if (record->scope != SCOPE_GRAPH) {
        list_element(record, part);
        return;
    }
    uint32_t graph = xml_graph(parsed);
    xml_use_attributes(record, xml_root(parsed));
    FOR_CHILDREN (child, parsed, xml_root(parsed)) {
        if (child == graph) {
            xml_use_attributes(record, graph);
            list_element(record, graph);
        } else if (xml_is(parsed, child, "key")) {
            record_use(record, child, USE_ALL);
        } else {
            note_elsewhere(record, child);
        }
    }
}
