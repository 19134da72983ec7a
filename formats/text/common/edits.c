#include "formats/text/common/edits.h"

bool edits_begin(struct edits *edits, const struct parsed *parsed, const struct notation *notation,
                 struct style style, struct error *err)
{
    struct buffer parts = edits->now.parts;
    parts.size = edits->changes.size = edits->texts.size = 0;
    buffer_add(&parts, parsed->parts.data, parsed->parts.size);
    edits->now = *parsed;
    edits->now.parts = parts;
    edits->old_count = parsed_count(parsed);
    edits->notation = notation;
    edits->style = style;
    size_t size = edits->old_count * sizeof(struct part_edit);
    char *room = buffer_room(&edits->changes, size);
    if (!room || !buffer_room(&edits->texts, 1) || !buffer_room(&edits->scratch, 1))
        return error_memory(err);
    memset(room, 0, size);
    edits->changes.size = size;
    return buffer_ok(&parts, err);
}

void edits_free(struct edits *edits)
{
    buffer_free(&edits->now.parts);
    buffer_free(&edits->changes);
    buffer_free(&edits->texts);
    buffer_free(&edits->scratch);
}

struct span edits_name(const struct edits *edits, uint32_t part)
{
    const struct part_edit *edit = edit_of(edits, part);
    return edit->has_name ? (struct span){edits->texts.data + edit->name.start, edit->name.size}
                          : part_name(&edits->now, part);
}

uint32_t edits_child(const struct edits *edits, uint32_t parent, enum part_form form,
                     struct span name)
{
    uint32_t found = NO_PART;
    FOR_CHILDREN (child, &edits->now, parent)
        if (part_at(&edits->now, child)->form == form && edits_keep(edits, child) &&
            span_equal(edits_name(edits, child), name))
            found = child;
    return found;
}

static bool is_content(const struct edits *edits, uint32_t part)
{
    enum part_form form = part_at(&edits->now, part)->form;
    return form == PART_VALUE || form == PART_GROUP;
}

uint32_t edits_last_child(const struct edits *edits, uint32_t parent)
{
    uint32_t last = part_at(&edits->now, parent)->last_child;
    if (last && is_content(edits, last))
        return last;
    last = NO_PART;
    FOR_CHILDREN (child, &edits->now, parent)
        if (is_content(edits, child))
            last = child;
    return last;
}

static struct part_edit *touch(struct edits *edits, uint32_t part)
{
    for (uint32_t at = part; !edit_of(edits, at)->touched; at = part_at(&edits->now, at)->parent)
        edit_of(edits, at)->touched = true;
    return edit_of(edits, part);
}

static struct slice keep_text(struct edits *edits, struct span text)
{
    size_t start = edits->texts.size;
    buffer_add(&edits->texts, text.data, text.size);
    return (struct slice){start, edits->texts.size - start};
}

void edits_set_value(struct edits *edits, uint32_t part, struct span value)
{
    if (part == NO_PART)
        return;
    struct part_edit *edit = touch(edits, part);
    edit->value = keep_text(edits, value);
    edit->has_value = true;
}

void edits_set_name(struct edits *edits, uint32_t part, struct span name)
{
    if (part == NO_PART)
        return;
    struct part_edit *edit = touch(edits, part);
    edit->name = keep_text(edits, name);
    edit->has_name = true;
}

void edits_remove(struct edits *edits, uint32_t part)
{
    if (part != NO_PART)
        touch(edits, part)->fate = FATE_REMOVED;
}

void edits_remove_emptied(struct edits *edits)
{
    for (uint32_t group = parsed_count(&edits->now) - 1;
         group > FIRST_PART && !edits->now.whole_file; group--) {
        const struct part_edit *edit = edit_of(edits, group);
        bool emptied = edit->touched && !edit->has_value && part_at(&edits->now, group)->child;
        for (uint32_t child = part_at(&edits->now, group)->child; emptied && child;
             child = part_at(&edits->now, child)->next)
            emptied = !edits_keep(edits, child);
        if (emptied)
            edits_remove(edits, group);
    }
}

uint32_t edits_add(struct edits *edits, uint32_t parent, uint32_t after, enum part_form form,
                   struct span name)
{
    struct parsed *now = &edits->now;
    uint32_t number = parsed_count(now);
    if (parent == NO_PART || !buffer_room(&now->parts, sizeof(struct part)) ||
        !buffer_room(&edits->changes, sizeof(struct part_edit)))
        return NO_PART;
    uint32_t *link = after ? &part_at(now, after)->next : &part_at(now, parent)->child;
    struct part part = {.parent = parent, .next = *link, .form = (uint8_t)form};
    *link = number;
    if (part.next == NO_PART)
        part_at(now, parent)->last_child = number;
    buffer_add(&now->parts, &part, sizeof part);
    buffer_add(&edits->changes, &(struct part_edit){.fate = FATE_ADDED}, sizeof(struct part_edit));
    edits_set_name(edits, number, name);
    return number;
}

uint32_t edits_append(struct edits *edits, uint32_t parent, enum part_form form, struct span name)
{
    uint32_t after = form == PART_ATTRIBUTE ? part_at(&edits->now, parent)->last_child
                                            : edits_last_child(edits, parent);
    return edits_add(edits, parent, after, form, name);
}

void edits_append_records(struct edits *edits, uint32_t parent, enum scope scope)
{
    uint32_t mark = edits_append(edits, parent, PART_VALUE, span_of(""));
    if (mark)
        edit_of(edits, mark)->records = (uint8_t)(1 + scope);
}

void patches_add(struct patches *patches, struct patch patch, struct span text)
{
    patch.text = patches->texts.size;
    patch.size = (uint32_t)text.size;
    patch.order = (uint32_t)patch_count(patches);
    buffer_add(&patches->texts, text.data, text.size);
    buffer_add(&patches->list, &patch, sizeof patch);
}

bool patches_ok(const struct patches *patches, struct error *err)
{
    return buffer_ok(&patches->list, err) && buffer_ok(&patches->texts, err);
}

void patches_free(struct patches *patches)
{
    buffer_free(&patches->list);
    buffer_free(&patches->texts);
}
