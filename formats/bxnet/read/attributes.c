/* Reads the declaration chunk and the value chunk of one scope. */
#include "formats/bxnet/read/lazy_column.h"
#include "formats/bxnet/read/structure.h"

#include <inttypes.h>
#include <stdlib.h>

struct declared {
    char *name;
    uint64_t offset;
    struct dictionary *dictionary;
    bool has_values;
    struct stored_attribute stored;
};

struct reader {
    struct layout *layout;
    enum scope scope;
    const struct notices *notices;
    struct error *err;
    struct buffer declared; /* of struct declared; sorted by name once all are read */
    struct buffer text;     /* the last name or label */
};

#define NAME_OF(attribute) QUOTE((attribute)->name, strlen((attribute)->name))

static struct declared *declared_at(const struct reader *reader, size_t index)
{
    return (struct declared *)reader->declared.data + index;
}

static size_t declared_count(const struct reader *reader)
{
    return reader->declared.size / sizeof(struct declared);
}

static bool read_count(struct reader *reader, struct cursor *in, enum listing listing)
{
    struct wire_count *count = &reader->layout->scopes[reader->scope].counts[listing];
    uint64_t expected = reader->layout->frame.meta.attribute_counts[reader->scope];
    uint64_t start = in->rest.offset;
    return bx_cursor_record(in, count, sizeof *count, "the attribute count") &&
           (count->count == expected ||
            bx_cursor_fail(in, start, "chunk %s has %" PRIu32 " attributes, but META says %" PRIu64,
                           in->chunk, count->count, expected));
}

/* Good until the next name or label is read. */
static const char *read_name(struct reader *reader, struct cursor *in)
{
    uint64_t start = in->rest.offset;
    struct cursor field = bx_cursor_field(in, "a name");
    reader->text.size = 0;
    if (!bx_cursor_append(&field, &reader->text, field.rest.size, "a name"))
        return NULL;
    const char *name = buffer_text(&reader->text);
    if (!name)
        error_memory(reader->err);
    else if (reader->text.size == 0)
        bx_cursor_fail(in, start, "an attribute has an empty name");
    else if (strlen(name) != reader->text.size)
        bx_cursor_fail(in, start, "the name %s has a NUL byte", QUOTE(name, reader->text.size));
    return cursor_ok(in) ? name : NULL;
}

static bool read_descriptor(struct reader *reader, struct cursor *in, struct declared *attribute)
{
    struct wire_descriptor *descriptor = &attribute->stored.descriptor;
    struct values *values = &attribute->stored.values;
    uint64_t start = in->rest.offset;
    if (!bx_cursor_record(in, descriptor, sizeof *descriptor, "a descriptor"))
        return false;
    enum kind kind;
    if (!bx_descriptor_kind(descriptor, &kind))
        return bx_cursor_fail(in, start, "attribute %s has type id %u, which no file can hold",
                              NAME_OF(attribute), descriptor->type);
    if (descriptor->flags & DESCRIPTOR_IN_MEMORY_ONLY)
        return bx_cursor_fail(in, start, "attribute %s is flagged as living only in memory",
                              NAME_OF(attribute));
    uint32_t limit = kind_width(kind) > 0 || kind == KIND_STRING ? DIMENSION_MAX : 1;
    if (descriptor->dimension == 0 || descriptor->dimension > limit)
        return bx_cursor_fail(in, start,
                              "attribute %s has dimension %" PRIu32 ", outside 1 to %" PRIu32,
                              NAME_OF(attribute), descriptor->dimension, limit);
    if (descriptor->width != kind_width(kind))
        return bx_cursor_fail(in, start,
                              "attribute %s has storage width %" PRIu32 " instead of %zu",
                              NAME_OF(attribute), descriptor->width, kind_width(kind));
    values->type = (struct type){kind, descriptor->dimension};
    values->slots = reader->layout->stored->scopes[reader->scope].slots;
    return descriptor->capacity == values->slots ||
           bx_cursor_fail(in, start, "attribute %s has capacity %" PRIu64 " instead of %" PRIu64,
                          NAME_OF(attribute), descriptor->capacity, values->slots);
}

/* Helios looks labels up by text, so it can write two of them with one code. */
static bool read_labels(struct reader *reader, struct cursor *in, struct declared *attribute,
                        uint32_t count)
{
    uint32_t hidden = 0;
    for (uint32_t i = 0; i < count; i++) {
        struct wire_label label;
        reader->text.size = 0;
        if (!bx_cursor_read(in, &label, sizeof label, "a dictionary entry") ||
            !bx_cursor_append(in, &reader->text, label.size, "a label"))
            return false;
        struct span first;
        if (dictionary_label(attribute->dictionary, label.code, &first))
            hidden++;
        else if (!dictionary_add(attribute->dictionary, label.code, buffer_span(&reader->text),
                                 reader->err))
            return false;
    }
    if (hidden > 0)
        notice(reader->notices,
               "%s: %" PRIu32 " labels of %s repeat the code of an earlier label; they are not "
               "shown, and a change to that dictionary drops them",
               reader->layout->container.file->name, hidden, NAME_OF(attribute));
    return true;
}

static bool read_dictionary(struct reader *reader, struct cursor *in, struct declared *attribute)
{
    struct cursor field = bx_cursor_field(in, "a dictionary");
    attribute->stored.dictionary = field.rest;
    if (field.rest.size == 0)
        return cursor_ok(in);
    if (!kind_has_labels(attribute->stored.values.type.kind))
        return bx_cursor_fail(in, field.rest.offset,
                              "attribute %s has a dictionary, but is no category",
                              NAME_OF(attribute));
    uint32_t count;
    if (!bx_cursor_read(&field, &count, sizeof count, "a dictionary"))
        return false;
    if (count > 0 && !(attribute->dictionary = dictionary_new(reader->err)))
        return false;
    return read_labels(reader, &field, attribute, count) && bx_cursor_end(&field, "a dictionary");
}

static bool read_declaration(struct reader *reader, struct cursor *in, size_t rank)
{
    struct declared blank = {.offset = in->rest.offset, .stored.rank[LISTING_DECLARATIONS] = rank};
    const char *name = read_name(reader, in);
    if (!name)
        return false;
    buffer_add(&reader->declared, &blank, sizeof blank);
    if (!buffer_ok(&reader->declared, reader->err))
        return false;
    struct declared *attribute = declared_at(reader, rank);
    attribute->name = strdup(name);
    if (!attribute->name)
        return error_memory(reader->err);
    return read_descriptor(reader, in, attribute) && read_dictionary(reader, in, attribute);
}

static int compare_name(const void *name, const void *attribute)
{
    return strcmp(name, ((const struct declared *)attribute)->name);
}

static int compare_declared(const void *a, const void *b)
{
    return compare_name(((const struct declared *)a)->name, b);
}

static bool read_declarations(struct reader *reader, struct cursor in)
{
    if (!read_count(reader, &in, LISTING_DECLARATIONS))
        return false;
    size_t count = reader->layout->scopes[reader->scope].counts[LISTING_DECLARATIONS].count;
    /* All of this chunk stays in memory. A count that it has no room for is damage, found below. */
    if (!memory_holds(in.rest.size + (count < in.rest.size ? count * ITEM_BYTES : 0)))
        return error_memory(reader->err);
    for (size_t i = 0; i < count; i++)
        if (!read_declaration(reader, &in, i))
            return false;
    if (count > 1)
        qsort(reader->declared.data, count, sizeof(struct declared), compare_declared);
    for (size_t i = 1; i < count; i++) {
        const struct declared *attribute = declared_at(reader, i);
        if (compare_declared(attribute - 1, attribute) == 0)
            return bx_cursor_fail(&in, attribute->offset, "attribute %s is declared twice",
                                  NAME_OF(attribute));
    }
    return bx_cursor_end(&in, "its last attribute");
}

static bool read_entry_count(struct cursor in, const struct declared *attribute, uint64_t *entries)
{
    const struct values *values = &attribute->stored.values;
    uint64_t start = in.rest.offset;
    uint64_t offset_count;
    uint32_t last_offset;
    bx_cursor_read(&in, &offset_count, sizeof offset_count, "a count of offsets");
    if (offset_count != values->slots + 1)
        bx_cursor_fail(&in, start, "attribute %s has %" PRIu64 " offsets instead of %" PRIu64,
                       NAME_OF(attribute), offset_count, values->slots + 1);
    bx_cursor_take(&in, values->slots * sizeof last_offset, "a list of offsets");
    uint64_t last = in.rest.offset;
    bx_cursor_read(&in, &last_offset, sizeof last_offset, "a list of offsets");
    bx_cursor_read(&in, entries, sizeof *entries, "a count of entries");
    if (last_offset != *entries)
        bx_cursor_fail(&in, last,
                       "the offsets of %s end at %" PRIu32 ", but it has %" PRIu64 " entries",
                       NAME_OF(attribute), last_offset, *entries);
    return cursor_ok(&in);
}

static bool check_size(struct cursor field, const struct declared *attribute)
{
    const struct values *values = &attribute->stored.values;
    uint64_t size = values->extent.size;
    uint64_t needed = values->slots * values_row_size(values->type);
    if (values->type.kind == KIND_STRING) {
        needed = values->slots * values->type.dimension * sizeof(uint32_t);
        if (needed > 0 && size > needed)
            return true;
    } else if (kind_width(values->type.kind) == 0) {
        uint64_t entries;
        if (!read_entry_count(field, attribute, &entries))
            return false;
        needed = bx_members_size(values->type, values->slots, entries);
    }
    return size == needed ||
           bx_cursor_fail(&field, field.rest.offset - FIELD_PREFIX,
                          "the values of %s have %" PRIu64 " bytes, but need %" PRIu64,
                          NAME_OF(attribute), size, needed);
}

static bool read_value_field(struct reader *reader, struct cursor *in, size_t rank)
{
    uint64_t start = in->rest.offset;
    const char *name = read_name(reader, in);
    if (!name)
        return false;
    struct declared *attribute = bsearch(name, reader->declared.data, declared_count(reader),
                                         sizeof *attribute, compare_name);
    if (!attribute || attribute->has_values)
        return bx_cursor_fail(in, start, "attribute %s %s", QUOTE(name, strlen(name)),
                              attribute ? "has values twice" : "has values, but is not declared");
    struct cursor field = bx_cursor_field(in, "a block of values");
    attribute->has_values = true;
    attribute->stored.rank[LISTING_VALUES] = rank;
    attribute->stored.values.extent = field.rest;
    return cursor_ok(in) && check_size(field, attribute);
}

static bool read_value_fields(struct reader *reader, struct cursor in)
{
    if (!read_count(reader, &in, LISTING_VALUES))
        return false;
    for (size_t i = 0; i < declared_count(reader); i++)
        if (!read_value_field(reader, &in, i))
            return false;
    return bx_cursor_end(&in, "its last attribute");
}

static bool add_column(struct reader *reader, size_t index)
{
    struct layout *layout = reader->layout;
    const struct declared *attribute = declared_at(reader, index);
    struct stored_attribute *stored = &layout->scopes[reader->scope].attributes[index];
    struct values *values = &stored->values;
    *stored = attribute->stored;
    values->name = attribute->name;
    if (kind_width(values->type.kind) == 0 && !(values->starts = bx_starts_new(NULL, reader->err)))
        return false;
    struct column *column =
        bx_attribute_column(layout->stream, values, attribute->dictionary, reader->err);
    bool ok = column && graph_set_attribute(layout->stored, reader->scope, attribute->name, column,
                                            reader->err);
    release(column);
    values->name = ok ? layout->stored->scopes[reader->scope].attributes[index].name : NULL;
    return ok;
}

static bool add_columns(struct reader *reader)
{
    struct stored_scope *stored = &reader->layout->scopes[reader->scope];
    stored->attributes = calloc(declared_count(reader) + 1, sizeof *stored->attributes);
    if (!stored->attributes)
        return error_memory(reader->err);
    stored->attribute_count = declared_count(reader);
    for (size_t i = 0; i < stored->attribute_count; i++)
        if (!add_column(reader, i))
            return false;
    return true;
}

bool bx_attributes_read(struct layout *layout, enum scope scope, struct decoder *decoder,
                        const struct notices *notices)
{
    struct reader reader = {
        .layout = layout, .scope = scope, .notices = notices, .err = decoder->err};
    const struct frame *frame = &layout->frame;
    bool ok =
        read_declarations(&reader, frame_cursor(frame, CHUNK_DECLARATIONS + scope, decoder)) &&
        read_value_fields(&reader, frame_cursor(frame, CHUNK_VALUES + scope, decoder)) &&
        add_columns(&reader);
    for (size_t i = 0; i < declared_count(&reader); i++) {
        free(declared_at(&reader, i)->name);
        release(declared_at(&reader, i)->dictionary);
    }
    buffer_free(&reader.declared);
    buffer_free(&reader.text);
    return ok;
}
