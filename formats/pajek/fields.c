#include "formats/pajek/fields.h"

#include "model/edit/lossless.h"
#include "model/graph/attribute_batch.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>

#define EXACT_DIGITS_MAX 15 /* of a whole number in an f64 */

struct value_place {
    uint32_t slot;
    uint32_t size;
    size_t offset; /* in the field's text */
};

struct pajek_field {
    struct column_loader loader;
    enum kind kind;
    bool is_real;      /* it started as KIND_F64, so any number will do */
    bool long_integer; /* it has one that an f64 might round */
    bool unordered;
    struct buffer places;
    struct buffer text;
    uint64_t slots;
    struct span gap; /* the text of a slot without a value; NULL data if that is missing */
};

static struct value_place *places_of(const struct pajek_field *field, size_t *count)
{
    *count = field->places.size / sizeof(struct value_place);
    return (void *)field->places.data;
}

static void add_cell(struct block_builder *builder, struct span text)
{
    enum kind kind = builder->type.kind;
    union {
        int64_t whole; /* little-endian, so good for both widths */
        double real;
    } number = {0};
    if (text.data && kind != KIND_STRING)
        (void)(kind == KIND_F64 ? pajek_parse_real(text, &number.real)
                                : pajek_parse_integer(text, &number.whole));
    block_builder_add(builder, kind == KIND_STRING && text.data
                                   ? (struct cell){text.data, text.size, false}
                                   : (struct cell){&number, kind_width(kind), !text.data});
}

static struct block *load(struct column_loader *loader, size_t index, struct error *err)
{
    const struct pajek_field *field = (const void *)loader;
    size_t count;
    const struct value_place *places = places_of(field, &count);
    uint64_t first = (uint64_t)index * BLOCK_ROWS;
    size_t next = 0;
    for (size_t end = count; next < end;) {
        size_t middle = next + (end - next) / 2;
        if (places[middle].slot < first)
            next = middle + 1;
        else
            end = middle;
    }
    struct block_builder builder = {.type = {field->kind, 1}};
    for (uint32_t row = 0; row < rows_in_block(field->slots, index); row++) {
        bool has = next < count && places[next].slot == first + row;
        add_cell(&builder,
                 has ? (struct span){field->text.data + places[next].offset, places[next].size}
                     : field->gap);
        next += has;
    }
    struct block *block = block_builder_finish(&builder, err);
    block_builder_free(&builder);
    return block;
}

static void destroy(void *object)
{
    struct pajek_field *field = object;
    buffer_free(&field->places);
    buffer_free(&field->text);
    free(field);
}

static struct pajek_field *field_at(const struct pajek_fields *fields, size_t index)
{
    return ((struct pajek_field **)(void *)fields->list.data)[index];
}

static size_t field_count(const struct pajek_fields *fields)
{
    return fields->list.size / sizeof(struct pajek_field *);
}

bool pajek_fields_have(const struct pajek_fields *fields, struct span name)
{
    return dictionary_code(fields->names, name, &(int32_t){0});
}

struct pajek_field *pajek_field_named(struct pajek_fields *fields, struct span name, enum kind kind,
                                      struct error *err)
{
    int32_t code;
    if ((!fields->names && !(fields->names = dictionary_new(err))) ||
        !dictionary_intern(fields->names, name, &code, err))
        return NULL;
    if ((size_t)code < field_count(fields))
        return field_at(fields, (size_t)code);
    if ((size_t)code >= ATTRIBUTES_MAX) {
        error_set(err, EINVAL, "the file has more than %zu attributes; remove some",
                  ATTRIBUTES_MAX);
        return NULL;
    }
    struct pajek_field *field = shared_new(sizeof *field, destroy, err);
    if (!field)
        return NULL;
    field->loader.load = load;
    field->kind = kind;
    field->is_real = kind == KIND_F64;
    buffer_add(&fields->list, (const void *)&field, sizeof(struct pajek_field *));
    if (buffer_ok(&fields->list, err))
        return field;
    release(field);
    return NULL;
}

/* A value is a number only if no digit is lost, so 007 is text. */
static void widen(struct pajek_field *field, struct pajek_word value)
{
    if (field->is_real || field->kind == KIND_STRING)
        return;
    int64_t whole;
    enum kind kind = KIND_STRING;
    bool plain = !value.quoted && value.text.size > 0;
    unsigned kinds = plain ? lossless_kinds(value.text, NUMBER_KINDS) : 0;
    if (kinds & KIND_BIT(KIND_I64) && pajek_parse_integer(value.text, &whole))
        kind = whole >= INT32_MIN && whole <= INT32_MAX ? KIND_I32 : KIND_I64;
    else if (kinds & KIND_BIT(KIND_F64) && pajek_parse_real(value.text, &(double){0}))
        kind = KIND_F64;
    field->long_integer |= kind == KIND_I64 && value.text.size > EXACT_DIGITS_MAX;
    field->kind = kind > field->kind ? kind : field->kind;
    if (field->kind == KIND_F64 && field->long_integer)
        field->kind = KIND_STRING;
}

bool pajek_field_set(struct pajek_field *field, uint64_t slot, struct pajek_word value,
                     struct error *err)
{
    if (value.text.size > LINE_BYTES_MAX)
        return error_set(err, EINVAL, "a value is longer than %" PRIu64 " MiB; shorten it",
                         LINE_BYTES_MAX / MIB);
    size_t count;
    const struct value_place *places = places_of(field, &count);
    field->unordered |= count > 0 && places[count - 1].slot > slot;
    widen(field, value);
    struct value_place place = {(uint32_t)slot, .offset = field->text.size};
    pajek_add_text(&field->text, value.text);
    place.size = (uint32_t)(field->text.size - place.offset);
    buffer_add(&field->places, &place, sizeof place);
    return buffer_ok(&field->places, err) && (buffer_text(&field->text) || error_memory(err));
}

bool pajek_field_just_set(const struct pajek_field *field, uint64_t slot)
{
    size_t count;
    const struct value_place *places = places_of(field, &count);
    return count > 0 && places[count - 1].slot == slot;
}

static int by_slot(const void *a, const void *b)
{
    uint32_t slots[] = {((const struct value_place *)a)->slot,
                        ((const struct value_place *)b)->slot};
    return (slots[0] > slots[1]) - (slots[0] < slots[1]);
}

/*
 * For a format that has no missing values of the field's type. A weight is then 1, as in Pajek.
 * Returns whether the gaps get something that Pajek does not mean by them.
 */
static bool fill_gaps(struct pajek_field *field, bool is_weight,
                      const struct import_options *options)
{
    if (options->target->allow_missing((struct type){field->kind, 1}))
        return false;
    if (is_weight)
        field->gap = span_of("1");
    if (is_weight || options->lossy || field->long_integer)
        return false;
    field->gap = span_of(field->kind == KIND_STRING ? "" : "nan");
    field->kind = field->kind == KIND_STRING ? KIND_STRING : KIND_F64;
    return true;
}

bool pajek_fields_finish(struct pajek_fields *fields, struct graph *graph, enum scope scope,
                         const char *name, const struct import_options *options, struct error *err)
{
    const struct elements *elements = &graph->scopes[scope];
    struct attribute_batch batch = {0};
    struct buffer title = {0};
    bool ok = true;
    for (size_t i = 0; ok && i < field_count(fields); i++) {
        struct pajek_field *field = field_at(fields, i);
        struct span label = dictionary_at(fields->names, i).label;
        size_t count;
        struct value_place *places = places_of(field, &count);
        if (count == 0)
            continue;
        if (field->unordered)
            qsort(places, count, sizeof *places, by_slot);
        field->slots = elements->slots;
        bool is_weight = scope == SCOPE_EDGES && span_equal(label, span_of("weight"));
        if (count < elements->count && fill_gaps(field, is_weight, options))
            notice(options->notices,
                   "%s: %s is %s where the file gives none (%" PRIu64
                   " in all), as this format has no missing values",
                   name, QUOTE(label.data, label.size), field->gap.size > 0 ? "nan" : "empty",
                   elements->count - count);
        title.size = 0;
        buffer_add(&title, label.data, label.size);
        struct column *column =
            column_lazy((struct type){field->kind, 1}, field->slots, NULL, &field->loader, err);
        ok = column && (buffer_text(&title) || error_memory(err)) &&
             batch_set(&batch, title.data, column, err);
        release(column);
    }
    buffer_free(&title);
    return batch_finish(&batch, ok, graph, scope, err);
}

void pajek_fields_free(struct pajek_fields *fields)
{
    for (size_t i = 0; i < field_count(fields); i++)
        release(field_at(fields, i));
    buffer_free(&fields->list);
    release(fields->names);
}
