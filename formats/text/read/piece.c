#include "formats/text/read/piece.h"

#include "model/base/encoding.h"
#include "model/base/hash.h"
#include "model/base/json_text.h"

#include <errno.h>

struct parsing {
    struct piece *piece;
    const struct layout *layout;
    struct record record;
    uint64_t offset;                             /* of the record's text in the file */
    int32_t roles[SCOPE_GRAPH][FIRST_ATTRIBUTE]; /* the codes of the keys of ids and ends, or -1 */
    struct buffer end_names;                     /* a name list */
    struct buffer waiting;                       /* nested records */
};

struct waiting_record {
    struct nested_record nested;
    uint32_t enclosing;
};

static bool is_repeated(const struct record *record, size_t index, uint64_t *seen)
{
    int32_t code = field_at(record, index)->code;
    uint64_t bit = (uint64_t)1 << code % 64;
    bool repeated = seen[code / 64] & bit;
    seen[code / 64] |= bit;
    return repeated && field_at(record, index)->part;
}

bool fields_note(struct record *record, struct stored_scope *stored, uint64_t offset,
                 struct error *err)
{
    uint64_t seen[TEXT_KEYS_MAX / 64 + 1];
    size_t cleared = 0;
    for (size_t i = 0; i < field_count(record); i++) {
        struct field *field = field_at(record, i);
        struct span name = field_key(record, field);
        /* Most records have their fields in the order of the one before. */
        field->code = i > 0 ? field[-1].code + 1 : 0;
        if ((field->code >= key_count(stored) ||
             !span_equal(key_name(stored, field->code), name)) &&
            !key_intern(stored, name, &field->code, err))
            return false;
        while (cleared <= (size_t)field->code / 64)
            seen[cleared++] = 0;
        struct stored_key *key = key_at(stored, field->code);
        uint64_t start = offset + part_at(&record->parsed, field->part)->start;
        if (field->shape != SHAPE_UNKNOWN || !shape_in(SHAPE_TEXT, key->shapes))
            key_note(key, field_shape(field), field->text, start);
        if (is_repeated(record, i, seen))
            key_note(key, SHAPE_REPEATED, span_of(""), start);
    }
    return true;
}

static void add_name(const struct parsing *parsing, struct buffer *list, const struct field *field)
{
    size_t start = list->size;
    uint32_t size = 0;
    buffer_add(list, &size, sizeof size);
    if (parsing->layout->syntax->ids_keep_types && field->shape != SHAPE_TEXT) {
        buffer_add_char(list, NOT_A_STRING);
        json_text_squeeze(list, field->text);
    } else {
        buffer_add(list, field->text.data, field->text.size);
    }
    size = (uint32_t)(list->size - start - sizeof size);
    if (!list->failed)
        memcpy(list->data + start, &size, sizeof size);
}

static bool refuse(struct parsing *parsing, enum misfit misfit, const char *what, const char *role)
{
    parsing->piece->misfit = misfit;
    return error_set(&parsing->piece->error, EIO, "this %s %s %s; give it exactly one",
                     scope_noun(parsing->record.scope), what, role);
}

static bool note_ids(struct parsing *parsing)
{
    static const char *const words[FIRST_ATTRIBUTE] = {"id", "source", "target"};
    const struct record *record = &parsing->record;
    const struct field *found[FIRST_ATTRIBUTE] = {0};
    struct piece *piece = parsing->piece;
    bool is_node = record->scope == SCOPE_NODES;
    for (int role = 0; role < FIRST_ATTRIBUTE; role++) {
        int32_t code = parsing->roles[record->scope][role];
        bool needed = is_node || role != COLUMN_ID;
        for (size_t i = 0; code >= 0 && i < field_count(record); i++) {
            if (field_at(record, i)->code != code)
                continue;
            if (found[role] && needed)
                return refuse(parsing, MISFIT_OTHER, "has a second", words[role]);
            found[role] = field_at(record, i);
        }
        if (found[role] && found[role]->shape == SHAPE_UNKNOWN) /* spares looking at the next */
            key_at(&piece->scopes[record->scope], code)->shapes = SHAPE(TEXT);
        if (code >= 0 && needed && !found[role])
            return refuse(parsing, is_node ? MISFIT_NO_IDS : MISFIT_OTHER, "has no", words[role]);
    }
    const struct field *id = found[COLUMN_ID];
    if (id && is_node)
        add_name(parsing, &piece->node_ids, id);
    else if (id && (id->shape == SHAPE_TEXT || id->shape == SHAPE_UNKNOWN))
        buffer_add(&piece->edge_hashes, &(uint64_t){hash_span(id->text, 0)}, sizeof(uint64_t));
    for (int role = COLUMN_SOURCE; role <= COLUMN_TARGET && found[role]; role++)
        add_name(parsing, &parsing->end_names, found[role]);
    return true;
}

static bool note_record(struct parsing *parsing, struct waiting_record next, uint32_t lead)
{
    struct piece *piece = parsing->piece;
    struct record *record = &parsing->record;
    struct stored_scope *stored = &piece->scopes[next.nested.scope];
    const struct part *part = part_at(&record->parsed, next.nested.part);
    uint32_t slot = (uint32_t)(stored->places.size / sizeof(struct record_place));
    struct record_place place = {parsing->offset + part->start, part->end - part->start, lead};
    piece->fault = place.start;
    buffer_add(&stored->places, &place, sizeof place);
    if (next.enclosing == NOT_NESTED) {
        stored->first = stored->has_records ? stored->first : slot;
        stored->last = slot;
        stored->has_records = true;
    } else {
        scope_set_enclosing(stored, slot, next.enclosing);
    }
    if (!record_list(record, next.nested.scope, next.nested.part, &piece->error) ||
        !fields_note(record, stored, parsing->offset, &piece->error) || !note_ids(parsing))
        return false;
    /* Backwards, since the last to wait is taken first. */
    const struct nested_record *nested = (const void *)record->nested.data;
    for (size_t i = record->nested.size / sizeof *nested; i-- > 0;)
        buffer_add(&parsing->waiting, &(struct waiting_record){nested[i], slot},
                   sizeof(struct waiting_record));
    return true;
}

static bool parse_record(struct parsing *parsing, struct found_record found)
{
    struct piece *piece = parsing->piece;
    struct parsed *parsed = &parsing->record.parsed;
    struct span text = {piece->text.data + (found.place.start - piece->offset), found.place.size};
    parsing->offset = found.place.start;
    if (!parsing->layout->syntax->parse(parsed, text, &piece->error)) {
        piece->fault = parsing->offset + parsed->fault;
        return false;
    }
    struct waiting_record next = {{found.scope, FIRST_PART}, NOT_NESTED};
    bool ok = note_record(parsing, next, found.place.lead);
    while (ok && parsing->waiting.size > 0) {
        parsing->waiting.size -= sizeof next;
        memcpy(&next, parsing->waiting.data + parsing->waiting.size, sizeof next);
        ok = note_record(
            parsing, next,
            (uint32_t)parsed_space_before(parsed, part_at(parsed, next.nested.part)->start).size);
    }
    for (uint32_t extra = WHOLE_TEXT;
         ok && (extra = record_next_extra(&parsing->record, extra + 1)) != NO_PART;)
        piece->extras++;
    return ok;
}

static uint32_t position_of(struct span name)
{
    return name.size > 0 && name.data[0] == NOT_A_STRING ? plain_number(span_after(name, 1))
                                                         : UNRESOLVED;
}

static void resolve_ends(struct parsing *parsing, const struct node_names *nodes)
{
    struct piece *piece = parsing->piece;
    bool by_position = parsing->layout->dialect->ends_are_positions;
    for (struct span list = buffer_span(&parsing->end_names); list.size > 0;) {
        struct span names[DICTIONARY_BATCH];
        uint32_t slots[DICTIONARY_BATCH];
        size_t count = 0;
        while (count < DICTIONARY_BATCH && list.size > 0)
            names[count++] = name_list_next(&list);
        if (!by_position)
            node_names_find(nodes, names, count, slots);
        for (size_t i = 0; i < count; i++) {
            slots[i] = by_position ? position_of(names[i]) : slots[i];
            if (slots[i] == UNRESOLVED)
                buffer_add(&piece->unresolved, names[i].data - sizeof(uint32_t),
                           sizeof(uint32_t) + names[i].size);
        }
        buffer_add(&piece->ends, slots, count * sizeof *slots);
    }
}

static bool intern_roles(struct parsing *parsing)
{
    const struct dialect *dialect = parsing->layout->dialect;
    for (enum scope scope = 0; scope < SCOPE_GRAPH; scope++) {
        struct stored_scope *stored = &parsing->piece->scopes[scope];
        for (int role = 0; role < FIRST_ATTRIBUTE; role++) {
            const char *name = dialect_key(dialect, scope, role);
            int32_t *code = &parsing->roles[scope][role];
            *code = -1;
            if (name && !key_intern(stored, span_of(name), code, &parsing->piece->error))
                return false;
        }
    }
    return true;
}

static bool has_failed(const struct parsing *parsing)
{
    const struct piece *piece = parsing->piece;
    bool failed = parsing->end_names.failed || parsing->waiting.failed || piece->node_ids.failed ||
                  piece->ends.failed || piece->unresolved.failed || piece->edge_hashes.failed;
    for (enum scope scope = 0; scope < SCOPE_GRAPH; scope++)
        failed |= piece->scopes[scope].places.failed || piece->scopes[scope].enclosing.failed;
    return failed;
}

void piece_parse(struct piece *piece, const struct layout *layout, const struct node_names *nodes)
{
    struct parsing parsing = {piece, layout, .record.layout = layout};
    const struct found_record *records = (const void *)piece->records.data;
    bool ok = intern_roles(&parsing);
    for (size_t i = 0; ok && i < piece->records.size / sizeof *records; i++)
        ok = parse_record(&parsing, records[i]);
    if (ok && !has_failed(&parsing))
        resolve_ends(&parsing, nodes);
    ok = ok && (!has_failed(&parsing) || error_memory(&piece->error));
    if (!ok && piece->misfit == MISFIT_NONE)
        piece->misfit = MISFIT_OTHER;
    piece->has_utf8 = !is_ascii(buffer_span(&piece->text)) && utf8_valid(buffer_span(&piece->text));
    record_free(&parsing.record);
    buffer_free(&parsing.waiting);
    buffer_free(&parsing.end_names);
    buffer_free(&piece->records);
}

void piece_free(struct piece *piece)
{
    for (enum scope scope = 0; scope < SCOPE_GRAPH; scope++)
        stored_scope_free(&piece->scopes[scope]);
    buffer_free(&piece->text);
    buffer_free(&piece->records);
    buffer_free(&piece->node_ids);
    buffer_free(&piece->ends);
    buffer_free(&piece->unresolved);
    buffer_free(&piece->edge_hashes);
    *piece = (struct piece){0};
}
