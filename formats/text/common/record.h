/* The fields of one node or edge, or of the graph, as its syntax finds them in its parts. */
#ifndef FORMATS_TEXT_COMMON_RECORD_H
#define FORMATS_TEXT_COMMON_RECORD_H

#include "formats/text/common/layout.h"

/* In part.use. What is unused is an *extra*: it stays in the file, but the graph lacks it. */
enum part_use {
    USE_NONE,
    USE_SOME, /* parts in it are used */
    USE_ALL,
};

struct field {
    size_t key, key_size; /* in record.keys */
    uint32_t part;        /* NO_PART: it only notes that the key occurs */
    enum shape shape;
    struct span text;
    /* Set by record_sort: */
    int32_t code, column;
    const struct field *earlier; /* of the same column */
};

struct nested_record {
    enum scope scope;
    uint32_t part;
};

/* Starts as {.layout = ...}, and can be used again. */
struct record {
    const struct layout *layout;
    enum scope scope;
    struct parsed parsed;
    struct span lead; /* the bytes before it that go with it */
    struct buffer fields;
    struct buffer keys;
    struct buffer nested;
    struct buffer by_column;
    struct buffer scratch; /* for the syntax */
};

static inline size_t field_count(const struct record *record)
{
    return record->fields.size / sizeof(struct field);
}

static inline struct field *field_at(const struct record *record, size_t index)
{
    return (struct field *)(void *)record->fields.data + index;
}

static inline struct span field_key(const struct record *record, const struct field *field)
{
    return (struct span){record->keys.data + field->key, field->key_size};
}

static inline enum shape field_shape(const struct field *field)
{
    return field->shape == SHAPE_UNKNOWN ? shape_of(field->text) : field->shape;
}

/* For syntaxes. A new field has the shape and text of its part, and is NULL without memory. */
struct field *record_add(struct record *record, char letter, struct span name, uint32_t part);
void record_use(struct record *record, uint32_t part, enum part_use use);
void record_nest(struct record *record, enum scope scope, uint32_t part);

/* Lists the fields of the record that is this part of `parsed`. */
MUST_CHECK bool record_list(struct record *record, enum scope scope, uint32_t part,
                            struct error *err);
/* Parses a text, and lists its fields by column. For SCOPE_GRAPH the text is the frame. */
MUST_CHECK bool record_read(struct record *record, enum scope scope, struct span text,
                            struct error *err);

/* After record_read: the last field of a column, or NULL. */
static inline const struct field *record_field(const struct record *record, int32_t column)
{
    return ((const struct field *const *)(const void *)record->by_column.data)[column];
}

/* The first extra from `part` on, or NO_PART. What is in an extra is not one more. */
uint32_t record_next_extra(const struct record *record, uint32_t part);
void record_free(struct record *record);

/* Gets NULL for a slot that has no record. */
typedef bool record_visitor(void *context, uint64_t slot, struct record *record, struct error *err);
/* Reads the records of a block, in order: all, or those whose byte in `wanted` is set. */
MUST_CHECK bool records_visit(const struct layout *layout, enum scope scope, size_t block,
                              const char *wanted, record_visitor *visit, void *context,
                              struct error *err);

#endif
