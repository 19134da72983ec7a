/* Turns the edits of a text into patches, and chooses the white space around each new part. */
#include "formats/text/common/edits.h"
#include "model/base/lines.h"

#include <errno.h>

struct renderer {
    const struct edits *edits;
    const struct parsed *now;
    const struct notation *notation;
    struct patches *patches;
    struct buffer *out; /* the text of the patch that was begun last */
    uint64_t offset;
    uint32_t done; /* the end of that patch */
};

/* The white space before a part: `base`, and so many more levels of indentation. */
struct margin {
    struct span base;
    unsigned levels;
};

static void begin_patch(struct renderer *renderer, uint32_t start, uint32_t end, uint8_t records)
{
    start = start > renderer->done ? start : renderer->done;
    renderer->done = end = end > start ? end : start;
    patches_add(
        renderer->patches,
        (struct patch){renderer->offset + start, renderer->offset + end, .records = records},
        span_of(""));
}

static void add(struct renderer *renderer, struct span text)
{
    buffer_add(renderer->out, text.data, text.size);
}

static void add_slice(struct renderer *renderer, struct slice slice)
{
    buffer_add(renderer->out, renderer->edits->texts.data + slice.start, slice.size);
}

static void add_margin(struct renderer *renderer, struct margin margin)
{
    add(renderer, margin.base);
    for (unsigned level = 0; level < margin.levels; level++)
        add(renderer, renderer->edits->style.indent);
}

static bool is_old(const struct renderer *renderer, uint32_t part)
{
    return part < renderer->edits->old_count;
}

static bool is_attribute(const struct renderer *renderer, uint32_t part)
{
    return part_at(renderer->now, part)->form == PART_ATTRIBUTE;
}

static bool starts_line(struct margin margin)
{
    return text_has(margin.base, '\n');
}

/* The line end before the line that has `at`, and that line's indentation. */
static struct margin line_margin(const struct renderer *renderer, uint32_t at)
{
    const char *text = renderer->now->text.data;
    const char *start = memrchr(text, '\n', at);
    if (!start)
        return (struct margin){renderer->edits->style.margin, 0};
    const char *end = start + 1;
    while (end < text + at && (*end == ' ' || *end == '\t'))
        end++;
    start -= start > text && start[-1] == '\r';
    return (struct margin){{start, (size_t)(end - start)}, 0};
}

/* The last child that was there before, of the attributes or else of the values and groups. */
static uint32_t old_child(const struct renderer *renderer, uint32_t parent, bool attribute)
{
    uint32_t found = NO_PART;
    FOR_CHILDREN (child, renderer->now, parent)
        if (is_old(renderer, child) && is_attribute(renderer, child) == attribute &&
            part_at(renderer->now, child)->form != PART_COMMENT)
            found = child;
    return found;
}

/* Between a name and its value, as in the first value of the text. */
static struct span value_gap(const struct renderer *renderer)
{
    for (uint32_t number = FIRST_PART; is_old(renderer, number); number++) {
        const struct part *part = part_at(renderer->now, number);
        struct span gap = parsed_range(renderer->now, part->name_end, part->inner);
        if (part->form == PART_VALUE && part->name_end > part->name && gap.size > 0 &&
            !text_has(gap, '\n'))
            return gap;
    }
    return span_of(renderer->notation->gap);
}

/* Between two parts on one line. */
static struct span inline_space(const struct renderer *renderer, bool first)
{
    if (renderer->notation->tags)
        return span_of("");
    bool tight = renderer->notation->commas && (first || !text_has(value_gap(renderer), ' '));
    return span_of(tight ? "" : " ");
}

/* For the new children of a group whose own is `own`. An empty base stands for inline_space. */
static struct margin child_margin(const struct renderer *renderer, uint32_t group,
                                  struct margin own)
{
    uint32_t sibling = old_child(renderer, group, false);
    if (!sibling && renderer->edits->style.multiline && starts_line(own))
        return (struct margin){own.base, own.levels + 1};
    uint32_t start = part_at(renderer->now, sibling)->start;
    if (sibling && text_has(parsed_space_before(renderer->now, start), '\n'))
        return line_margin(renderer, start);
    return (struct margin){sibling && renderer->notation->tags
                               ? parsed_space_before(renderer->now, start)
                               : span_of(""),
                           0};
}

static void print_part(struct renderer *renderer, uint32_t number, struct margin margin);

/* Begins a patch at `at`. */
static void print_child(struct renderer *renderer, uint32_t child, uint32_t at, bool first,
                        struct margin margin)
{
    uint8_t records = edit_of(renderer->edits, child)->records;
    begin_patch(renderer, at, at, records);
    if (renderer->notation->commas && !first)
        buffer_add_char(renderer->out, ',');
    add_margin(renderer,
               margin.base.size > 0 ? margin : (struct margin){inline_space(renderer, first), 0});
    if (records)
        begin_patch(renderer, at, at, 0);
    else
        print_part(renderer, child, margin);
    if (!records && renderer->edits->style.crowded)
        buffer_add_char(renderer->out, ' ');
}

static void print_closing_space(struct renderer *renderer, struct margin inner, struct margin own)
{
    add_margin(renderer,
               starts_line(inner) ? own : (struct margin){inline_space(renderer, true), 0});
}

static bool has_content(const struct renderer *renderer, uint32_t group)
{
    FOR_CHILDREN (child, renderer->now, group)
        if (!is_attribute(renderer, child) && edits_keep(renderer->edits, child))
            return true;
    return edit_of(renderer->edits, group)->value.size > 0;
}

/* For a group that had none. */
static void print_content(struct renderer *renderer, uint32_t group, struct margin own)
{
    struct margin inner = child_margin(renderer, group, own);
    bool first = true;
    add_slice(renderer, edit_of(renderer->edits, group)->value);
    FOR_CHILDREN (child, renderer->now, group) {
        if (is_attribute(renderer, child) || !edits_keep(renderer->edits, child))
            continue;
        print_child(renderer, child, renderer->done, first, inner);
        first = false;
    }
    if (!first)
        print_closing_space(renderer, inner, own);
}

static void print_attribute(struct renderer *renderer, uint32_t attribute)
{
    buffer_add_char(renderer->out, ' ');
    add(renderer, edits_name(renderer->edits, attribute));
    buffer_add_text(renderer->out, "=\"");
    add_slice(renderer, edit_of(renderer->edits, attribute)->value);
    buffer_add_char(renderer->out, '"');
}

static void print_end_tag(struct renderer *renderer, uint32_t element)
{
    buffer_add_text(renderer->out, "</");
    add(renderer, edits_name(renderer->edits, element));
    buffer_add_char(renderer->out, '>');
}

/* An empty element ends as its neighbour does: with `/>`, ` />` or an end tag. */
static void print_element(struct renderer *renderer, uint32_t element, struct margin margin)
{
    buffer_add_char(renderer->out, '<');
    add(renderer, edits_name(renderer->edits, element));
    FOR_CHILDREN (child, renderer->now, element)
        if (is_attribute(renderer, child) && edits_keep(renderer->edits, child))
            print_attribute(renderer, child);
    uint32_t sibling = has_content(renderer, element)
                           ? NO_PART
                           : old_child(renderer, part_at(renderer->now, element)->parent, false);
    const struct part *model = part_at(renderer->now, sibling);
    bool paired = sibling && model->inner == model->inner_end && model->inner < model->end;
    if (has_content(renderer, element) || paired) {
        buffer_add_char(renderer->out, '>');
        print_content(renderer, element, margin);
        print_end_tag(renderer, element);
        return;
    }
    if (sibling && model->inner == model->end)
        add(renderer, parsed_space_before(renderer->now, model->end - 2));
    buffer_add_text(renderer->out, "/>");
}

/* Whether the first group of the text has its opening bracket on a line of its own. */
static bool brackets_start_lines(const struct renderer *renderer)
{
    for (uint32_t number = FIRST_PART; is_old(renderer, number); number++) {
        const struct part *part = part_at(renderer->now, number);
        if (part->form == PART_GROUP && part->name_end > part->name)
            return text_has(parsed_range(renderer->now, part->name_end, part->inner), '\n');
    }
    return false;
}

static void print_part(struct renderer *renderer, uint32_t number, struct margin margin)
{
    if (renderer->notation->tags) {
        print_element(renderer, number, margin);
        return;
    }
    bool group = part_at(renderer->now, number)->form == PART_GROUP;
    add(renderer, edits_name(renderer->edits, number));
    if (group && !renderer->notation->commas && starts_line(margin) &&
        brackets_start_lines(renderer))
        add_margin(renderer, margin);
    else
        add(renderer, value_gap(renderer));
    buffer_add(renderer->out, renderer->notation->brackets, group);
    print_content(renderer, number, margin);
    buffer_add(renderer->out, renderer->notation->brackets + 1, group);
}

/* A part takes its line with it, or else one of the spaces beside it. */
static void remove_part(struct renderer *renderer, uint32_t number, bool after_comment)
{
    const struct part *part = part_at(renderer->now, number);
    struct span before = parsed_space_before(renderer->now, part->start);
    struct span text = renderer->now->text;
    uint32_t end = part->end;
    while (end < text.size && (text.data[end] == ' ' || text.data[end] == '\t'))
        end++;
    bool ends_line = end == text.size || text_is_space(text.data[end]);
    bool ends_group = end == part_at(renderer->now, part->parent)->inner_end;
    /* A comment may end at the line end before the part, and spaces may be all that part words. */
    if ((after_comment && !renderer->notation->tags) || renderer->edits->style.crowded)
        begin_patch(renderer, part->start, part->end, 0);
    else if (part->form == PART_ATTRIBUTE || ends_line || (ends_group && !text_has(before, '\n')))
        begin_patch(renderer, part->start - (uint32_t)before.size, part->end, 0);
    else
        begin_patch(renderer, part->start, end, 0);
}

static void render_part(struct renderer *renderer, uint32_t number);

/* Returns where the last of the old ones ends. */
static uint32_t render_attributes(struct renderer *renderer, uint32_t element)
{
    uint32_t at = part_at(renderer->now, element)->name_end;
    FOR_CHILDREN (child, renderer->now, element) {
        if (!is_attribute(renderer, child) || !is_old(renderer, child))
            continue;
        at = part_at(renderer->now, child)->end;
        if (edits_keep(renderer->edits, child))
            render_part(renderer, child);
        else
            remove_part(renderer, child, false);
    }
    FOR_CHILDREN (child, renderer->now, element) {
        if (!is_attribute(renderer, child) || is_old(renderer, child) ||
            !edits_keep(renderer->edits, child))
            continue;
        begin_patch(renderer, at, at, 0);
        print_attribute(renderer, child);
    }
    return at;
}

static void render_children(struct renderer *renderer, uint32_t number)
{
    const struct part *group = part_at(renderer->now, number);
    bool commas = renderer->notation->commas;
    bool adds = parsed_count(renderer->now) > renderer->edits->old_count;
    struct margin own = adds ? line_margin(renderer, group->start) : (struct margin){0};
    struct margin inner = adds ? child_margin(renderer, number, own) : own;
    uint32_t at = group->inner;
    uint32_t first_old = NO_PART;
    bool first = true;
    bool after_comment = false;
    FOR_CHILDREN (child, renderer->now, number) {
        const struct part *part = part_at(renderer->now, child);
        bool stays = edits_keep(renderer->edits, child);
        if (part->form == PART_ATTRIBUTE || (!stays && !is_old(renderer, child)))
            continue;
        if (!is_old(renderer, child)) {
            print_child(renderer, child, at, first, inner);
        } else if (!stays && commas) {
            begin_patch(renderer, at, part->end, 0);
        } else if (!stays) {
            remove_part(renderer, child, after_comment);
        } else {
            if (commas && first && first_old) { /* it loses its comma */
                begin_patch(renderer, at, part->start, 0);
                add(renderer,
                    parsed_space_before(renderer->now, part_at(renderer->now, first_old)->start));
            }
            render_part(renderer, child);
        }
        if (is_old(renderer, child)) {
            at = part->end;
            first_old = first_old ? first_old : child;
            after_comment = stays ? part->form == PART_COMMENT : after_comment;
        }
        first &= !stays;
    }
    struct span content = part_inner(renderer->now, number);
    if (!first_old && !first && (starts_line(inner) ? !text_has(content, '\n') : !content.size)) {
        begin_patch(renderer, group->inner_end, group->inner_end, 0);
        print_closing_space(renderer, inner, own);
    }
}

/* Whether an element of a record has lost all that was in it. */
static bool is_emptied(const struct renderer *renderer, uint32_t element)
{
    const struct parsed *now = renderer->now;
    uint32_t at = part_at(now, element)->inner;
    if (now->whole_file || element == WHOLE_TEXT || has_content(renderer, element))
        return false;
    FOR_CHILDREN (child, now, element) {
        if (is_attribute(renderer, child) || !is_old(renderer, child))
            continue;
        if (!text_blank(parsed_range(now, at, part_at(now, child)->start)))
            return false;
        at = part_at(now, child)->end;
    }
    return at > part_at(now, element)->inner &&
           text_blank(parsed_range(now, at, part_at(now, element)->inner_end));
}

static void render_part(struct renderer *renderer, uint32_t number)
{
    const struct part *part = part_at(renderer->now, number);
    const struct part_edit *edit = edit_of(renderer->edits, number);
    if (!edit->touched)
        return;
    if (edit->has_name) {
        begin_patch(renderer, part->name, part->name_end, 0);
        add_slice(renderer, edit->name);
    }
    bool element = renderer->notation->tags && part->form == PART_GROUP && number != WHOLE_TEXT;
    uint32_t attributes_end = element ? render_attributes(renderer, number) : 0;
    if (element && part->inner == part->end) {
        if (!has_content(renderer, number))
            return;
        begin_patch(renderer, attributes_end, part->end, 0);
        buffer_add_char(renderer->out, '>');
        print_content(renderer, number, line_margin(renderer, part->start));
        print_end_tag(renderer, number);
    } else if (edit->has_value) {
        bool brackets = part->form == PART_GROUP && !element;
        begin_patch(renderer, part->inner - brackets, part->inner_end + brackets, 0);
        add_slice(renderer, edit->value);
    } else if (element && is_emptied(renderer, number)) {
        begin_patch(renderer, attributes_end, part->end, 0);
        buffer_add_text(renderer->out, "/>");
    } else if (part->form == PART_GROUP) {
        render_children(renderer, number);
    }
}

bool edits_render(struct edits *edits, uint64_t offset, struct patches *patches, struct error *err)
{
    struct renderer renderer = {edits,           &edits->now, edits->notation, patches,
                                &patches->texts, offset,      .done = 0};
    size_t first = patch_count(patches);
    render_part(&renderer, WHOLE_TEXT);
    if (edits->now.parts.failed || edits->changes.failed || edits->texts.failed ||
        edits->scratch.failed || patches->list.failed || patches->texts.failed)
        return error_memory(err);
    size_t end = patches->texts.size;
    size_t added = first < patch_count(patches) ? end - patch_at(patches, first)->text : 0;
    if (edits->now.text.size + added >= TEXT_RECORD_MAX)
        return error_set(err, EINVAL, "it would pass the limit of %d MiB in the file",
                         (int)(TEXT_RECORD_MAX / MIB));
    for (size_t index = patch_count(patches); index-- > first;) {
        struct patch *patch = patch_at(patches, index);
        patch->size = (uint32_t)(end - patch->text);
        end = patch->text;
    }
    return true;
}
