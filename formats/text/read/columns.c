#include "formats/text/read/columns.h"

#include "model/base/lines.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>

static int32_t column_named(const struct stored_scope *stored, struct span name)
{
    for (int32_t i = FIRST_ATTRIBUTE; i < stored_column_count(stored); i++)
        if (span_equal(span_of(stored_column_at(stored, i)->name), name))
            return i;
    return NO_COLUMN;
}

static char *unused_name(const struct stored_scope *stored, struct span wanted)
{
    char *name = wanted.size > 0 ? strndup(wanted.data, wanted.size) : strdup("_");
    size_t size = name ? strlen(name) : 0;
    /* Counting on from the number of columns finds a free one soon, however many clash. */
    for (int32_t number = 2; name && column_named(stored, span_of(name)) != NO_COLUMN;
         number = number < 9 ? number + 1 : number + stored_column_count(stored)) {
        char *stem = name;
        if (asprintf(&name, "%.*s_%d", (int)size, stem, number) < 0)
            name = NULL;
        free(stem);
    }
    return name;
}

struct stored_column *columns_add(struct layout *layout, enum scope scope, struct span name,
                                  int32_t code, struct error *err)
{
    struct stored_scope *stored = &layout->scopes[scope];
    int32_t index = stored_column_count(stored);
    struct stored_column column = {unused_name(stored, name), .key = code};
    struct stored_column *room = (void *)buffer_room(&stored->columns, sizeof column);
    if (!column.name || !room) {
        free(column.name);
        error_memory(err);
        return NULL;
    }
    *room = column;
    stored->columns.size += sizeof column;
    if (code >= 0)
        key_at(stored, code)->column = index;
    return stored_column_at(stored, index);
}

bool columns_join(struct layout *layout, enum scope scope, struct span name, int32_t code,
                  struct error *err)
{
    struct stored_scope *stored = &layout->scopes[scope];
    key_at(stored, code)->column = column_named(stored, name);
    return key_at(stored, code)->column != NO_COLUMN || columns_add(layout, scope, name, code, err);
}

bool columns_begin(struct layout *layout, struct error *err)
{
    for (enum scope scope = 0; scope < SCOPE_COUNT; scope++) {
        for (int role = 0; role < FIRST_ATTRIBUTE; role++) {
            const char *key = dialect_key(layout->dialect, scope, role);
            int32_t code = -1;
            if (key && (scope != SCOPE_EDGES || role != COLUMN_ID || layout->has_edge_ids) &&
                !key_intern(&layout->scopes[scope], span_of(key), &code, err))
                return false;
            struct stored_column *column = columns_add(layout, scope, span_of("id"), code, err);
            if (!column)
                return false;
            column->type = IDS_TYPE;
        }
    }
    return true;
}

bool columns_add_named(struct layout *layout, enum scope scope, const char *key, const char *name,
                       const struct declared_type *type, struct error *err)
{
    const struct stored_scope *stored = &layout->scopes[scope];
    int32_t code = key_find(stored, key[0], span_of(key + 1));
    if (code < 0 || key_at(stored, code)->column != NO_COLUMN || key_at(stored, code)->shapes == 0)
        return true;
    key_at(stored, code)->type = type;
    return columns_add(layout, scope, span_of(name), code, err);
}

bool columns_add_direction(struct layout *layout, const char *key, struct error *err)
{
    static const struct declared_type flag = {"a direction", KIND_BOOL, SHAPE(BOOL) | SHAPE(BIT),
                                              false};
    const struct stored_scope *edges = &layout->scopes[SCOPE_EDGES];
    int32_t index = stored_column_count(edges);
    layout->mixes_directions = true;
    if (!columns_add_named(layout, SCOPE_EDGES, key, EDGE_DIRECTION, &flag, err))
        return false;
    if (index == stored_column_count(edges))
        return true;
    stored_column_at(edges, index)->is_direction = true;
    return (stored_column_at(edges, index)->fallback = direction_row(layout->directed, err));
}

bool columns_add_nesting(struct layout *layout, struct error *err)
{
    if (layout->scopes[SCOPE_NODES].enclosing.size == 0)
        return true;
    struct stored_column *column = columns_add(layout, SCOPE_NODES, span_of("parent"), -1, err);
    if (column) {
        column->type = IDS_TYPE;
        column->is_nesting = column->names_nodes = true;
    }
    return column;
}

bool columns_infer(struct layout *layout, enum kind mixed, struct error *err)
{
    for (enum scope scope = 0; scope < SCOPE_COUNT; scope++) {
        struct stored_scope *stored = &layout->scopes[scope];
        for (int32_t code = 0; code < key_count(stored); code++) {
            unsigned shapes = key_at(stored, code)->shapes;
            if (key_at(stored, code)->column != NO_COLUMN || shapes == 0)
                continue;
            struct stored_column *column =
                columns_add(layout, scope, span_after(key_name(stored, code), 1), code, err);
            if (!column)
                return false;
            bool gathered = shape_in(SHAPE_REPEATED, shapes) && layout->syntax->gathers_repeats;
            column->type.dimension = 1;
            column->type.kind = gathered || shape_in(SHAPE_NESTED, shapes)
                                    ? KIND_JSON
                                    : shapes_kind(shapes & ~SHAPE(REPEATED), mixed);
        }
    }
    return true;
}

static bool check_shapes(const struct layout *layout, const struct stored_key *key,
                         const char *name, struct error *err)
{
    unsigned allowed = SHAPE(BLANK) | SHAPE(NESTED) | SHAPE(REPEATED);
    uint64_t fault = UINT64_MAX;
    for (enum shape shape = 0; key->type && key->type->kind != KIND_JSON && shape < SHAPE_COUNT;
         shape++)
        if (shape_in(shape, key->shapes & ~key->type->shapes & ~allowed) &&
            key->first[shape] < fault)
            fault = key->first[shape];
    if (fault == UINT64_MAX)
        return true;
    error_set(err, EIO, "this value of %s does not fit its type, %s; correct one or the other",
              QUOTE(name, strlen(name)), key->type->name);
    return layout_blame(layout, fault, err);
}

/* The declared type, or a wider one if the values need that. */
static struct type type_of_key(const struct stored_key *key)
{
    unsigned shapes = key->shapes & ~SHAPE(REPEATED);
    enum kind kind = key->type ? key->type->kind : KIND_STRING;
    if (shape_in(SHAPE_NESTED, shapes))
        return (struct type){KIND_JSON, 1};
    if (key->type && key->type->is_list && kind != KIND_JSON) {
        bool regular = shapes != 0 && shapes_within(shapes, SHAPE(INTEGERS) | SHAPE(REALS)) &&
                       key->length <= DIMENSION_MAX;
        return regular ? (struct type){kind, key->length} : STRING_TYPE;
    }
    shapes &= ~SHAPE(BLANK);
    if ((kind == KIND_I32 && !shapes_within(shapes, SHAPES_I32)) ||
        (kind == KIND_I64 && !shapes_within(shapes, SHAPES_I64)))
        kind = shapes_kind(shapes, KIND_STRING);
    return (struct type){kind, 1};
}

/* For a name that has several keys. */
static void widen(struct stored_column *column, int32_t code, struct type type)
{
    struct type had = column->type;
    bool numbers = kind_is_number(had.kind) && kind_is_number(type.kind) && had.dimension == 1 &&
                   type.dimension == 1;
    if (had.dimension == 0 || (numbers && type.kind > had.kind) || type_equal(type, STRING_TYPE)) {
        column->type = type;
        column->key = type_equal(had, type) ? column->key : code;
    } else if (!numbers && !type_equal(had, type)) {
        column->type = STRING_TYPE;
    }
    if (numbers && (had.kind == KIND_F64) != (type.kind == KIND_F64))
        column->mixes_numbers = true;
    if (column->mixes_numbers && (column->shapes & (SHAPE(I64) | SHAPE(HUGE))))
        column->type = STRING_TYPE;
}

static bool set_fallback(struct layout *layout, enum scope scope, int32_t code, struct error *err)
{
    const struct stored_key *key = key_at(&layout->scopes[scope], code);
    struct stored_column *column = stored_column_at(&layout->scopes[scope], key->column);
    struct record frame = {layout, scope, .parsed = layout->frame};
    struct field field = {.part = key->fallback,
                          .shape = SHAPE_UNKNOWN,
                          .text = part_text(&layout->frame, key->fallback),
                          .code = code};
    struct block_builder builder = {.type = column->type};
    column_add_field(&builder, column, &frame, &field);
    buffer_free(&frame.scratch);
    if (!(column->fallback = block_builder_finish(&builder, err)))
        return false;
    if (block_cell(column->fallback, 0).missing) {
        release(column->fallback);
        column->fallback = NULL;
    }
    return true;
}

static bool type_column(struct layout *layout, struct stored_scope *stored, int32_t code,
                        struct error *err)
{
    struct stored_key *key = key_at(stored, code);
    struct stored_column *column = stored_column_at(stored, key->column);
    if (key->fallback) {
        const struct part *part = part_at(&layout->frame, key->fallback);
        struct span text = part_text(&layout->frame, key->fallback);
        key_note(key, part->shape == SHAPE_UNKNOWN ? shape_of(text) : part->shape, text,
                 layout_file_offset(layout, part->start, true));
    }
    column->shapes |= key->shapes;
    column->is_markup |= shape_in(SHAPE_MARKUP, key->shapes);
    if (key->column >= FIRST_ATTRIBUTE && (key->type || !layout->syntax->typed))
        widen(column, code, type_of_key(key));
    return check_shapes(layout, key, column->name, err);
}

bool columns_finish(struct layout *layout, const struct notices *notices, struct error *err)
{
    for (enum scope scope = 0; scope < SCOPE_COUNT; scope++) {
        struct stored_scope *stored = &layout->scopes[scope];
        for (int32_t code = 0; code < key_count(stored); code++)
            if (key_at(stored, code)->column != NO_COLUMN &&
                !type_column(layout, stored, code, err))
                return false;
        bool told = false;
        for (int32_t code = 0; code < key_count(stored); code++) {
            const struct stored_key *key = key_at(stored, code);
            if (key->column == NO_COLUMN)
                continue;
            const struct stored_column *column = stored_column_at(stored, key->column);
            if (key->fallback && !column->fallback && !set_fallback(layout, scope, code, err))
                return false;
            if (!notices || told || !shape_in(SHAPE_REPEATED, key->shapes) ||
                (column->type.kind == KIND_JSON && layout->syntax->gathers_repeats))
                continue;
            notice(notices, "%s:%ju: %s is given twice here; the last one counts",
                   layout->text->name, (uintmax_t)layout_line(layout, key->first[SHAPE_REPEATED]),
                   QUOTE(column->name, strlen(column->name)));
            told = true;
        }
    }
    return true;
}
