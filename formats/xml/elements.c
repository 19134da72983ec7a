#include "formats/xml/xml.h"

#include <errno.h>

static struct span prefix_of(struct span name)
{
    return (struct span){name.data, name.size - xml_local_name(name).size};
}

struct span xml_own_name(const struct parsed *parsed, uint32_t part)
{
    const struct part *own = part_at(parsed, part);
    if (own->form != PART_GROUP)
        return span_of("");
    struct span name = part_name(parsed, part);
    struct span prefix = prefix_of(name);
    return own->parent == WHOLE_TEXT ||
                   span_equal(prefix, prefix_of(part_name(parsed, own->parent)))
               ? span_after(name, prefix.size)
               : span_of("");
}

uint32_t xml_root(const struct parsed *frame)
{
    FOR_CHILDREN (child, frame, WHOLE_TEXT)
        if (part_at(frame, child)->form == PART_GROUP)
            return child;
    return NO_PART;
}

uint32_t xml_child(const struct parsed *parsed, uint32_t parent, const char *name)
{
    FOR_CHILDREN (child, parsed, parent)
        if (parent != NO_PART && xml_is(parsed, child, name))
            return child;
    return NO_PART;
}

uint32_t xml_graph(const struct parsed *frame)
{
    return xml_child(frame, xml_root(frame), "graph");
}

/* They are the parts that follow their element. */
uint32_t xml_attribute(const struct parsed *parsed, uint32_t element, const char *name)
{
    for (uint32_t part = element + 1;
         part < parsed_count(parsed) && part_at(parsed, part)->form == PART_ATTRIBUTE &&
         part_at(parsed, part)->parent == element;
         part++)
        if (span_equal(part_name(parsed, part), span_of(name)))
            return part;
    return NO_PART;
}

struct span xml_attribute_text(const struct parsed *parsed, uint32_t element, const char *name)
{
    uint32_t attribute = xml_attribute(parsed, element, name);
    return attribute ? part_text(parsed, attribute) : (struct span){0};
}

bool xml_attribute_is(const struct parsed *parsed, uint32_t element, const char *name,
                      const char *text)
{
    return span_equal(xml_attribute_text(parsed, element, name), span_of(text));
}

void xml_use_attributes(struct record *record, uint32_t element)
{
    record_use(record, element, USE_SOME);
    FOR_CHILDREN (child, &record->parsed, element)
        if (part_at(&record->parsed, child)->form == PART_ATTRIBUTE)
            record_use(record, child, USE_ALL);
}

bool xml_check_graph(const struct layout *layout, const struct notices *notices, struct error *err)
{
    const struct parsed *frame = &layout->frame;
    size_t graphs = 0;
    FOR_CHILDREN (child, frame, xml_root(frame))
        graphs += xml_is(frame, child, "graph");
    if (graphs > 1)
        notice(notices, "%s: " SEVERAL_GRAPHS, layout->text->name);
    if (graphs > 0)
        return true;
    error_set(err, EIO, "this %s has no graph element", layout->syntax->title);
    return layout_blame_frame(layout, xml_root(frame), err);
}

void xml_print_empty_record(const struct layout *layout, enum scope scope, struct buffer *out)
{
    struct span prefix = prefix_of(part_name(&layout->frame, xml_root(&layout->frame)));
    buffer_printf(out, "<%.*s%s/>", (int)prefix.size, prefix.data, scope_noun(scope));
}
