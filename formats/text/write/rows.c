#include "formats/text/write/rows.h"

#include "formats/text/write/spell.h"
#include "model/base/lines.h"
#include "model/base/number.h"
#include "model/values/id_print.h"
#include "model/values/name.h"
#include "model/values/value_print.h"

#include <errno.h>

#define FOR_CHANGED(changed, writer)                                                               \
    for (const struct changed_column *(changed) = (const void *)(writer)->columns.data;            \
         (const char *)(changed) - (writer)->columns.data < (ptrdiff_t)(writer)->columns.size;     \
         (changed)++)

static const struct stored_scope *stored_of(const struct row_writer *writer)
{
    return &writer->splice->plan.layout->scopes[writer->scope];
}

static void release_blocks(struct row_writer *writer)
{
    FOR_CHANGED (changed, writer) {
        release(changed->now);
        release(changed->old);
    }
    writer->columns.size = 0;
    release(writer->ends);
    writer->ends = NULL;
}

/* Whether each record needs a look, whatever its value was. */
static bool is_rewritten(const struct plan *plan, const struct target *target)
{
    return !target_stays(target) ||
           (target->is_direction && plan->before->directed != plan->after->directed);
}

bool row_writer_load(struct row_writer *writer, size_t index, bool new_records, struct error *err)
{
    const struct plan *plan = &writer->splice->plan;
    release_blocks(writer);
    writer->index = index;
    writer->rewrite.plan = plan;
    for (enum scope scope = 0; scope < SCOPE_GRAPH; scope++)
        writer->ids[scope].ids = plan->after->scopes[scope].ids;
    FOR_ATTRIBUTES (target, plan, writer->scope) {
        if ((target->from != NO_COLUMN &&
             stored_column_at(stored_of(writer), target->from)->is_nesting) ||
            (!new_records && !is_rewritten(plan, target) &&
             column_block_same(target->old, target->column, index)))
            continue;
        struct changed_column changed = {target, column_block(target->column, index, err), NULL};
        bool compares = !new_records && !target->retyped;
        if (!changed.now || (compares && !(changed.old = column_block(target->old, index, err))) ||
            !(buffer_room(&writer->columns, sizeof changed) || error_memory(err))) {
            release(changed.now);
            release(changed.old);
            return false;
        }
        buffer_add(&writer->columns, &changed, sizeof changed);
    }
    bool ends = new_records || writer->splice->relabelled ||
                !column_block_same(plan->before->endpoints, plan->after->endpoints, index);
    return writer->scope != SCOPE_EDGES || !ends ||
           (writer->ends = column_block_once(plan->after->endpoints, index, err));
}

static bool value_differs(const struct changed_column *changed, uint32_t row)
{
    return !changed->old || !block_rows_equal(changed->old, row, changed->now, row);
}

static uint64_t end_of(struct endpoints ends, int role)
{
    return role == COLUMN_SOURCE ? ends.source : ends.target;
}

static bool end_moved(const struct row_writer *writer, uint32_t row, int role)
{
    struct endpoints old =
        layout_ends(writer->splice->plan.layout, writer->index * BLOCK_ROWS + row);
    return end_of(endpoints_of_row(writer->ends, row), role) != end_of(old, role);
}

static bool role_differs(const struct row_writer *writer, uint32_t row, int role)
{
    const struct splice *splice = writer->splice;
    if (role == COLUMN_ID)
        return writer->scope == SCOPE_NODES && splice->plan.renamed.size > 0 &&
               slot_list_has(&splice->plan.renamed, writer->index * BLOCK_ROWS + row);
    return writer->ends &&
           (end_moved(writer, row, role) ||
            (splice->relabelled &&
             splice->relabelled[end_of(endpoints_of_row(writer->ends, row), role)]));
}

bool row_writer_changes(const struct row_writer *writer, uint32_t row)
{
    if (writer->splice->plan.scopes[writer->scope].drops)
        return true;
    FOR_CHANGED (changed, writer)
        if (is_rewritten(&writer->splice->plan, changed->target) || value_differs(changed, row))
            return true;
    return role_differs(writer, row, COLUMN_ID) || role_differs(writer, row, COLUMN_SOURCE) ||
           role_differs(writer, row, COLUMN_TARGET);
}

/* In a file with ids that are no strings, an id that reads as such a one is written as one. */
static enum shape shape_of_id(const struct layout *layout, enum scope scope, struct span id)
{
    if (scope != SCOPE_NODES ||
        shapes_within(stored_column_at(&layout->scopes[scope], COLUMN_ID)->shapes, SHAPE(TEXT)))
        return SHAPE_TEXT;
    if (layout->syntax->ids_keep_types)
        return layout->syntax->reads_as_value(id) ? SHAPE_NESTED : SHAPE_TEXT;
    return text_trim(id).size == id.size && shape_in(shape_of(id), SHAPES_WHOLE) ? SHAPE_I64
                                                                                 : SHAPE_TEXT;
}

static bool write_role(struct row_writer *writer, uint32_t row, int role, bool is_new,
                       struct error *err)
{
    const struct splice *splice = writer->splice;
    const struct layout *layout = splice->plan.layout;
    const char *key = dialect_key(layout->dialect, writer->scope, role);
    bool is_end = role != COLUMN_ID;
    enum scope scope = is_end ? SCOPE_NODES : writer->scope;
    bool numbered = layout->syntax->numbers_edges && !layout->scopes[SCOPE_EDGES].has_records;
    if (!key || (scope == SCOPE_EDGES && !writer->ids[scope].ids && !numbered) ||
        (!is_new && !role_differs(writer, row, role)))
        return true;
    uint64_t slot = is_end ? end_of(endpoints_of_row(writer->ends, row), role)
                           : writer->index * BLOCK_ROWS + row;
    char digits[NUMBER_TEXT_MAX];
    struct spelled id = {.shape = SHAPE_I64, .is_id = true};
    id.other_node = is_end && !is_new && end_moved(writer, row, role);
    if (!writer->ids[scope].ids || (is_end && layout->dialect->ends_are_positions)) {
        slot = is_end && splice->positions ? splice->positions[slot] : slot;
        id.text = (struct span){digits, (size_t)(number_print_u64(digits, slot) - digits)};
    } else {
        struct cell cell;
        if (!id_reader_get(&writer->ids[scope], slot, &cell, err))
            return false;
        id.text = id_span(cell);
        id.shape = shape_of_id(layout, scope, id.text);
    }
    return layout->rules->allow_text(IDS_TYPE, id.text, err) &&
           layout->syntax->put(&writer->rewrite, span_of(key),
                               record_field(writer->rewrite.record, role), id, err);
}

/* A key for whole numbers takes others only if it has some already. */
static bool key_takes(const struct stored_key *key, enum shape shape)
{
    unsigned shapes = key->type ? key->type->shapes : SHAPES_ANY;
    if (key->type && !key->type->is_list && key->type->kind == KIND_I32 &&
        shapes_within(key->shapes, SHAPES_I32 | SHAPE(BLANK)))
        shapes = SHAPES_I32;
    else if (key->type && !key->type->is_list && key->type->kind <= KIND_I64 &&
             key->type->kind != KIND_BOOL && !shape_in(SHAPE_REAL, key->shapes))
        shapes = SHAPES_WHOLE;
    return shape_in(shape, shapes | SHAPE(BLANK) | SHAPE(NESTED) | SHAPE(MARKUP));
}

/* Of the keys that a column has, the old field's is best, and then the column's main one. */
static bool choose_key(const struct row_writer *writer, int32_t column, const struct field *old,
                       struct spelled *value, struct span *name, struct error *err)
{
    const struct stored_scope *stored = stored_of(writer);
    int32_t main = stored_column_at(stored, column)->key;
    int32_t code = old ? old->code : main;
    bool declared = key_at(stored, code)->type && key_at(stored, code)->type->kind != KIND_STRING;
    enum shape shape =
        value->shape == SHAPE_TEXT && declared ? shape_of(value->text) : value->shape;
    if (!key_takes(key_at(stored, code), shape))
        code = main;
    const struct declared_type *declared_type = key_at(stored, main)->type;
    for (int32_t other = 0; declared_type && !key_takes(key_at(stored, code), shape); other++) {
        if (other == key_count(stored))
            return error_set(err, EINVAL, "%s does not fit the type that the file declares, %s",
                             QUOTE(value->text.data, value->text.size), declared_type->name);
        code = key_at(stored, other)->column == column ? other : code;
    }
    value->key = key_at(stored, code);
    *name = key_name(stored, code);
    return true;
}

static bool check_whole(const struct block *block, uint32_t row, struct error *err)
{
    for (uint32_t i = 0; i < block->type.dimension; i++)
        if (block_cell(block, (size_t)row * block->type.dimension + i).missing)
            return error_set(err, EINVAL, "part of a vector cannot be missing in this format");
    return true;
}

static bool put_value(struct row_writer *writer, const struct changed_column *changed, uint32_t row,
                      const struct field *old, struct error *err)
{
    const struct target *target = changed->target;
    const struct layout *layout = writer->splice->plan.layout;
    const struct stored_column *stored =
        target->retyped ? NULL : stored_column_at(stored_of(writer), target->from);
    struct spelling_model model = {layout->syntax, span_of(""), stored ? stored->shapes : 0};
    if (stored)
        model.text = old && !text_blank(old->text)
                         ? old->text
                         : span_of(key_at(stored_of(writer), stored->key)->sample);
    struct spelled value = spell_value(changed->now, row, model, &writer->scratch);
    value.unchanged = old && !value_differs(changed, row);
    value.is_direction = target->is_direction;
    if (stored && stored->is_markup && value.shape == SHAPE_TEXT)
        value.shape = SHAPE_MARKUP;
    struct span key = buffer_span(&target->key);
    return buffer_ok(&writer->scratch, err) && check_whole(changed->now, row, err) &&
           (!target_stays(target) || choose_key(writer, target->from, old, &value, &key, err)) &&
           layout->syntax->put(&writer->rewrite, key, old, value, err);
}

static bool write_value(struct row_writer *writer, const struct changed_column *changed,
                        uint32_t row, bool is_new, struct error *err)
{
    const struct target *target = changed->target;
    const struct field *old =
        target->from == NO_COLUMN ? NULL : record_field(writer->rewrite.record, target->from);
    bool missing = row_is_missing(changed->now, row);
    if (target_stays(target) && !value_differs(changed, row) && (old || !target->is_direction))
        return true;
    if (missing && target->fallback && !target->is_direction)
        return error_set(err, EINVAL,
                         "it cannot be missing, as the file gives a default for absent values");
    if (!missing && !(target->fallback && (!old || is_new || !target_stays(target)) &&
                      block_rows_equal(target->fallback, 0, changed->now, row)))
        return put_value(writer, changed, row, old, err);
    rewrite_remove(&writer->rewrite, old);
    return true;
}

static bool blame(const struct row_writer *writer, uint32_t row, const char *name,
                  struct error *err)
{
    const struct elements *elements = &writer->splice->plan.after->scopes[writer->scope];
    if (err->code == EINVAL && name)
        error_prefix(err, "%s: ", name_spell(name).text);
    if (err->code == EINVAL && writer->scope != SCOPE_GRAPH)
        error_prefix(err, "%s %s: ", scope_noun(writer->scope),
                     id_excerpt(elements, writer->index * BLOCK_ROWS + row).text);
    return false;
}

bool row_writer_apply(struct row_writer *writer, uint32_t row, const struct record *record,
                      bool is_new, struct error *err)
{
    const struct planned_scope *planned = &writer->splice->plan.scopes[writer->scope];
    const struct syntax *syntax = record->layout->syntax;
    writer->rewrite.record = record;
    writer->rewrite.is_new = is_new;
    for (size_t i = 0; planned->drops && i < field_count(record); i++) {
        const struct field *field = field_at(record, i);
        if (field->column >= FIRST_ATTRIBUTE && !planned->heirs[field->column])
            edits_remove(&writer->rewrite.edits, field->part);
    }
    for (int role = 0; role < FIRST_ATTRIBUTE; role++)
        if (!write_role(writer, row, role, is_new, err))
            return blame(writer, row, NULL, err);
    FOR_CHANGED (changed, writer)
        if (!write_value(writer, changed, row, is_new, err))
            return blame(writer, row, changed->target->name, err);
    edits_remove_emptied(&writer->rewrite.edits);
    return !syntax->finish || syntax->finish(&writer->rewrite, err) ||
           blame(writer, row, NULL, err);
}

void row_writer_free(struct row_writer *writer)
{
    release_blocks(writer);
    buffer_free(&writer->columns);
    for (enum scope scope = 0; scope < SCOPE_GRAPH; scope++)
        id_reader_free(&writer->ids[scope]);
    edits_free(&writer->rewrite.edits);
    buffer_free(&writer->scratch);
}
