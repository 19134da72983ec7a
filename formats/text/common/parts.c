#include "formats/text/common/parts.h"

#include "model/base/lines.h"

#include <errno.h>

struct span parsed_space_before(const struct parsed *parsed, uint32_t at)
{
    uint32_t start = at;
    while (start > 0 && text_is_space(parsed->text.data[start - 1]))
        start--;
    return parsed_range(parsed, start, at);
}

uint32_t part_child(const struct parsed *parsed, uint32_t parent, enum part_form form,
                    const char *name)
{
    uint32_t found = NO_PART;
    struct span wanted = span_of(name);
    FOR_CHILDREN (child, parsed, parent)
        if (part_at(parsed, child)->form == form && span_equal(part_name(parsed, child), wanted))
            found = child;
    return found;
}

bool parsed_begin(struct parsed *parsed, struct span text, struct error *err)
{
    parsed->text = text;
    parsed->parts.size = parsed->decodings.size = 0;
    parsed->open = WHOLE_TEXT;
    parsed->depth = 0;
    parsed->fault = 0;
    uint32_t size = (uint32_t)text.size;
    buffer_add(&parsed->parts, &(struct part){.end = size, .inner_end = size, .form = PART_GROUP},
               sizeof(struct part));
    return buffer_ok(&parsed->parts, err);
}

struct part *parsed_add(struct parsed *parsed, enum part_form form, size_t start, struct error *err)
{
    uint32_t number = parsed_count(parsed);
    if (form == PART_GROUP && parsed->depth >= TEXT_DEPTH_MAX) {
        parsed_refuse(parsed, start, err, "this is nested beyond the limit of %d levels",
                      TEXT_DEPTH_MAX);
        return NULL;
    }
    if (!buffer_room(&parsed->parts, sizeof(struct part))) {
        error_memory(err);
        return NULL;
    }
    parsed->parts.size += sizeof(struct part);
    struct part *parent = part_at(parsed, parsed->open);
    *(parent->child ? &part_at(parsed, parent->last_child)->next : &parent->child) = number;
    parent->last_child = number;
    struct part *part = part_at(parsed, number);
    *part = (struct part){.start = (uint32_t)start, .parent = parsed->open, .form = (uint8_t)form};
    if (form == PART_GROUP) {
        parsed->open = number;
        parsed->depth++;
    }
    return part;
}

struct part *parsed_close(struct parsed *parsed, size_t inner_end, size_t end)
{
    struct part *group = part_at(parsed, parsed->open);
    group->inner_end = (uint32_t)inner_end;
    group->end = (uint32_t)end;
    parsed->open = group->parent;
    parsed->depth--;
    return group;
}

bool parsed_refuse(struct parsed *parsed, size_t fault, struct error *err, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    error_set_list(err, EIO, format, arguments);
    va_end(arguments);
    parsed->fault = fault;
    return false;
}

void parsed_free(struct parsed *parsed)
{
    buffer_free(&parsed->parts);
    buffer_free(&parsed->decodings);
    release(parsed->parser);
    *parsed = (struct parsed){0};
}
