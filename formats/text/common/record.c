#include "formats/text/common/record.h"

#include "formats/text/common/syntax.h"
#include "model/base/lines.h"

/* Records that lie closer than this are read from the file together, up to a MiB at a time. */
#define NEAR 4096

void record_use(struct record *record, uint32_t part, enum part_use use)
{
    struct parsed *parsed = &record->parsed;
    if (part == NO_PART)
        return;
    if (part_at(parsed, part)->use < use)
        part_at(parsed, part)->use = (uint8_t)use;
    while ((part = part_at(parsed, part)->parent) != WHOLE_TEXT && !part_at(parsed, part)->use)
        part_at(parsed, part)->use = USE_SOME;
}

struct field *record_add(struct record *record, char letter, struct span name, uint32_t part)
{
    struct field *field = (void *)buffer_room(&record->fields, sizeof *field);
    char *key = buffer_room(&record->keys, name.size + 1);
    if (!field || !key)
        return NULL;
    key[0] = letter;
    memcpy(key + 1, name.data, name.size);
    *field = (struct field){record->keys.size, name.size + 1, part,
                            part_at(&record->parsed, part)->shape,
                            .text = part_text(&record->parsed, part)};
    record->fields.size += sizeof *field;
    record->keys.size += field->key_size;
    record_use(record, part, USE_ALL);
    return field;
}

void record_nest(struct record *record, enum scope scope, uint32_t part)
{
    buffer_add(&record->nested, &(struct nested_record){scope, part}, sizeof(struct nested_record));
    record_use(record, part, USE_SOME);
}

bool record_list(struct record *record, enum scope scope, uint32_t part, struct error *err)
{
    record->scope = scope;
    record->fields.size = record->keys.size = record->nested.size = 0;
    record_use(record, part, USE_SOME);
    record->layout->syntax->list_fields(record, part);
    return !(record->fields.failed || record->keys.failed || record->nested.failed ||
             record->scratch.failed) ||
           error_memory(err);
}

static bool sort_fields(struct record *record, struct error *err)
{
    const struct stored_scope *stored = &record->layout->scopes[record->scope];
    const struct field **last = (void *)record->by_column.data;
    if (!last) {
        size_t count = 0;
        for (enum scope scope = 0; scope < SCOPE_COUNT; scope++)
            count += (size_t)stored_column_count(&record->layout->scopes[scope]);
        if (!(last = array_new(count, sizeof *last, err)))
            return false;
        record->by_column.data = (char *)last;
    }
    for (size_t i = 0; i < field_count(record); i++) {
        struct field *field = field_at(record, i);
        bool known = dictionary_code(stored->key_names, field_key(record, field), &field->code);
        field->column = known && field->part ? key_at(stored, field->code)->column : NO_COLUMN;
        if (field->column == NO_COLUMN)
            continue;
        field->earlier = last[field->column];
        last[field->column] = field;
    }
    return true;
}

bool record_read(struct record *record, enum scope scope, struct span text, struct error *err)
{
    const struct field **last = (void *)record->by_column.data;
    for (size_t i = 0; last && i < field_count(record); i++)
        if (field_at(record, i)->column != NO_COLUMN)
            last[field_at(record, i)->column] = NULL;
    record->fields.size = 0;
    record->parsed.whole_file = scope == SCOPE_GRAPH;
    return record->layout->syntax->parse(&record->parsed, text, err) &&
           record_list(record, scope, scope == SCOPE_GRAPH ? WHOLE_TEXT : FIRST_PART, err) &&
           sort_fields(record, err);
}

uint32_t record_next_extra(const struct record *record, uint32_t part)
{
    const struct parsed *parsed = &record->parsed;
    for (; part < parsed_count(parsed); part++) {
        const struct part *own = part_at(parsed, part);
        if (own->use != USE_NONE ||
            (own->parent != WHOLE_TEXT && part_at(parsed, own->parent)->use != USE_SOME))
            continue;
        if (own->form != PART_GROUP || own->child || !text_blank(part_inner(parsed, part)))
            return part;
    }
    return NO_PART;
}

void record_free(struct record *record)
{
    parsed_free(&record->parsed);
    buffer_free(&record->fields);
    buffer_free(&record->keys);
    buffer_free(&record->nested);
    buffer_free(&record->by_column);
    buffer_free(&record->scratch);
}

/* Where to stop reading, to get the record of `slot` and those that closely follow it. */
static uint64_t stretch_end(const struct layout *layout, enum scope scope, uint64_t slot,
                            const char *wanted)
{
    struct record_place first = layout_place(layout, scope, slot);
    uint64_t end = first.start + first.size;
    while (++slot % BLOCK_ROWS != 0 && end - first.start < MIB) {
        struct record_place next = layout_place(layout, scope, slot);
        if (next.size == 0 || (wanted && !wanted[slot % BLOCK_ROWS]))
            continue;
        if (next.start < end || next.start - end > NEAR)
            break;
        end = next.start + next.size;
    }
    return end;
}

bool records_visit(const struct layout *layout, enum scope scope, size_t block, const char *wanted,
                   record_visitor *visit, void *context, struct error *err)
{
    struct record record = {.layout = layout};
    struct buffer window = {0};
    uint64_t window_start = 0;
    bool ok = scope != SCOPE_GRAPH ||
              (record_read(&record, scope, buffer_span(&layout->frame_text), err) &&
               visit(context, 0, &record, err));
    for (uint32_t row = 0; ok && row < rows_in_block(layout_slots(layout, scope), block); row++) {
        uint64_t slot = (uint64_t)block * BLOCK_ROWS + row;
        struct record_place place = layout_place(layout, scope, slot);
        if (wanted && !wanted[row])
            continue;
        if (place.size == 0) {
            ok = visit(context, slot, NULL, err);
            continue;
        }
        if (place.start - place.lead < window_start ||
            place.start + place.size > window_start + window.size) {
            window_start = place.start - place.lead;
            if (!(ok = file_read_range(layout->text, window_start,
                                       stretch_end(layout, scope, slot, wanted), &window, err)))
                break;
        }
        const char *start = window.data + (place.start - window_start);
        record.lead = (struct span){start - place.lead, place.lead};
        ok = record_read(&record, scope, (struct span){start, place.size}, err) &&
             visit(context, slot, &record, err);
    }
    buffer_free(&window);
    record_free(&record);
    return ok;
}
