#include "formats/bxnet/write/attributes.h"

#include "formats/bxnet/write/attribute_order.h"
#include "formats/bxnet/write/frame.h"

#include <errno.h>
#include <stdlib.h>

/* One attribute as a file has it. All NULL if that file lacks it. */
struct attribute_in_file {
    const struct stream *stream;
    const struct column *column;
    struct stored_attribute *stored;
};

static struct attribute_in_file version_in(const struct layout *layout, enum scope scope,
                                           size_t index)
{
    return (struct attribute_in_file){layout->stream,
                                      layout->stored->scopes[scope].attributes[index].column,
                                      &layout->scopes[scope].attributes[index]};
}

static struct attribute_in_file ancestor(const struct attribute_writer *writer, size_t earlier,
                                         size_t index)
{
    size_t found = writer->ancestors[earlier][index];
    if (!writer->earlier_files[earlier] || found == NO_ANCESTOR)
        return (struct attribute_in_file){0};
    return version_in(writer->earlier_files[earlier], writer->scope, found);
}

static struct column_plan plan_for(const struct attribute_writer *writer, size_t index)
{
    struct attribute_in_file now = version_in(writer->layout, writer->scope, index);
    struct column_plan plan = {.column = now.column,
                               .present = writer->layout->stored->scopes[writer->scope].present,
                               .values = &now.stored->values};
    for (size_t i = 0; i < EARLIER_COUNT; i++) {
        struct attribute_in_file old = ancestor(writer, i, index);
        if (old.stored)
            plan.earlier_files[i] =
                (struct earlier_column){old.column, old.stream, &old.stored->values};
    }
    return plan;
}

static const struct dictionary *labels_of(const struct column *column)
{
    return kind_has_labels(column->type.kind) ? column->dictionary : NULL;
}

/* An earlier version whose dictionary, or lack of one, can be copied. */
static struct attribute_in_file with_same_labels(const struct attribute_writer *writer,
                                                 size_t index)
{
    const struct column *column = version_in(writer->layout, writer->scope, index).column;
    for (size_t i = 0; i < EARLIER_COUNT; i++) {
        struct attribute_in_file old = ancestor(writer, i, index);
        if (old.stored && labels_of(old.column) == labels_of(column) &&
            kind_has_labels(old.column->type.kind) == kind_has_labels(column->type.kind))
            return old;
    }
    return (struct attribute_in_file){0};
}

static bool measure_dictionary(const struct dictionary *dictionary, uint64_t *size,
                               struct error *err)
{
    *size = dictionary_count(dictionary) > 0 ? sizeof(uint32_t) : 0;
    for (size_t i = 0; i < dictionary_count(dictionary); i++) {
        size_t label_size = dictionary_at(dictionary, i).label.size;
        if (label_size > UINT32_MAX)
            return error_set(err, EINVAL,
                             "BXNet cannot store a label of 4 GiB or more; shorten it");
        *size += sizeof(struct wire_label) + label_size;
    }
    return true;
}

static bool plan_declaration(const struct attribute_writer *writer, size_t index, struct error *err)
{
    struct attribute_in_file now = version_in(writer->layout, writer->scope, index);
    struct wire_descriptor *descriptor = &now.stored->descriptor;
    struct attribute_in_file old = ancestor(writer, 0, index);
    if (!old.stored)
        old = ancestor(writer, 1, index);
    if (old.stored)
        *descriptor = old.stored->descriptor;
    if (!old.stored || !type_equal(old.column->type, now.column->type))
        bx_descriptor_set_type(descriptor, now.column->type);
    descriptor->capacity = now.column->slots;

    descriptor->flags &= ~DESCRIPTOR_DICTIONARY;
    struct attribute_in_file same = with_same_labels(writer, index);
    if (same.stored) {
        descriptor->flags |= same.stored->descriptor.flags & DESCRIPTOR_DICTIONARY;
        now.stored->dictionary.size = same.stored->dictionary.size;
        return true;
    }
    if (dictionary_count(labels_of(now.column)) > 0)
        descriptor->flags |= DESCRIPTOR_DICTIONARY;
    return measure_dictionary(labels_of(now.column), &now.stored->dictionary.size, err);
}

static bool plan_attribute(const struct attribute_writer *writer, size_t index, struct error *err)
{
    struct column_plan plan = plan_for(writer, index);
    const char *name = writer->layout->stored->scopes[writer->scope].attributes[index].name;
    const struct rules *rules = writer->layout->container.format->rules;
    plan.values->name = name;
    return rules->allow_attribute(writer->scope, name, plan.column->type, err) &&
           plan_declaration(writer, index, err) && bx_column_measure(&plan, err);
}

static bool plan_order(struct attribute_writer *writer, enum listing listing, struct error *err)
{
    struct stored_scope *scope = &writer->layout->scopes[writer->scope];
    size_t count = scope->attribute_count;
    size_t place_count = 0;
    if (writer->earlier_files[0]) {
        scope->counts[listing] = writer->earlier_files[0]->scopes[writer->scope].counts[listing];
        place_count = scope->counts[listing].count;
    }
    scope->counts[listing].count = (uint32_t)count;

    size_t *places = calloc(count + 1, sizeof *places);
    if (!places)
        return error_memory(err);
    for (size_t i = 0; i < count; i++) {
        struct attribute_in_file old = ancestor(writer, 0, i);
        places[i] = old.stored ? old.stored->rank[listing] : NO_ANCESTOR;
    }
    size_t *order = writer->order[listing] = bx_arrange(places, count, place_count, err);
    free(places);
    for (size_t rank = 0; order && rank < count; rank++)
        scope->attributes[order[rank]].rank[listing] = rank;
    return order;
}

bool bx_attributes_plan(struct attribute_writer *writer, struct error *err)
{
    const struct elements *elements = &writer->layout->stored->scopes[writer->scope];
    struct stored_scope *scope = &writer->layout->scopes[writer->scope];
    scope->attributes = calloc(elements->attribute_count + 1, sizeof *scope->attributes);
    if (!scope->attributes)
        return error_memory(err);
    scope->attribute_count = elements->attribute_count;
    for (size_t i = 0; i < EARLIER_COUNT; i++) {
        const struct layout *earlier = writer->earlier_files[i];
        writer->ancestors[i] =
            ancestors_find(earlier ? &earlier->stored->scopes[writer->scope] : NULL, elements, err);
        if (!writer->ancestors[i])
            return false;
    }
    for (size_t i = 0; i < scope->attribute_count; i++)
        if (!plan_attribute(writer, i, err))
            return false;
    return plan_order(writer, LISTING_DECLARATIONS, err) && plan_order(writer, LISTING_VALUES, err);
}

static void put_field(struct sink *sink, const void *data, size_t size)
{
    bx_sink_put_u64(sink, size);
    bx_sink_put(sink, data, size);
}

static void write_dictionary(const struct dictionary *dictionary, struct sink *sink)
{
    uint32_t count = (uint32_t)dictionary_count(dictionary);
    if (count > 0)
        bx_sink_write(sink, &count, sizeof count);
    for (size_t i = 0; i < count; i++) {
        struct dictionary_entry entry = dictionary_at(dictionary, i);
        struct wire_label label = {entry.code, (uint32_t)entry.label.size};
        bx_sink_write(sink, &label, sizeof label);
        bx_sink_write(sink, entry.label.data, entry.label.size);
    }
}

static void write_declaration(const struct attribute_writer *writer, size_t index,
                              struct sink *sink)
{
    struct attribute_in_file now = version_in(writer->layout, writer->scope, index);
    put_field(sink, &now.stored->descriptor, sizeof now.stored->descriptor);
    bx_sink_put_u64(sink, now.stored->dictionary.size);
    now.stored->dictionary.offset = sink->size;
    struct attribute_in_file same = with_same_labels(writer, index);
    if (same.stored)
        bx_sink_copy(sink, same.stream, same.stored->dictionary);
    else
        write_dictionary(labels_of(now.column), sink);
}

static uint64_t payload_size(const struct stored_scope *scope, enum listing listing)
{
    uint64_t size = FIELD_PREFIX + sizeof(struct wire_count);
    for (size_t i = 0; i < scope->attribute_count; i++) {
        const struct stored_attribute *stored = &scope->attributes[i];
        size += FIELD_PREFIX + strlen(stored->values.name);
        if (listing == LISTING_VALUES)
            size += FIELD_PREFIX + stored->values.extent.size;
        else
            size += 2 * FIELD_PREFIX + sizeof stored->descriptor + stored->dictionary.size;
    }
    return size;
}

void bx_attributes_write(const struct attribute_writer *writer, enum listing listing,
                         struct sink *sink)
{
    const struct stored_scope *scope = &writer->layout->scopes[writer->scope];
    size_t chunk = (listing == LISTING_VALUES ? CHUNK_VALUES : CHUNK_DECLARATIONS) + writer->scope;
    bx_frame_open_chunk(&writer->layout->frame, sink, chunk, payload_size(scope, listing));
    put_field(sink, &scope->counts[listing], sizeof scope->counts[listing]);
    for (size_t rank = 0; rank < scope->attribute_count; rank++) {
        size_t index = writer->order[listing][rank];
        struct column_plan plan = plan_for(writer, index);
        put_field(sink, plan.values->name, strlen(plan.values->name));
        if (listing == LISTING_VALUES)
            bx_column_write(&plan, sink);
        else
            write_declaration(writer, index, sink);
    }
}

void bx_attribute_writer_free(struct attribute_writer *writer)
{
    for (size_t i = 0; i < EARLIER_COUNT; i++)
        free(writer->ancestors[i]);
    for (size_t i = 0; i < LISTING_COUNT; i++)
        free(writer->order[i]);
}
