#include "formats/parquet/common/schema.h"

enum element_field {
    ELEMENT_TYPE = 1,
    ELEMENT_LENGTH,
    ELEMENT_REPETITION,
    ELEMENT_NAME,
    ELEMENT_CHILDREN,
    ELEMENT_CONVERTED,
    ELEMENT_SCALE,
    ELEMENT_PRECISION,
    ELEMENT_ID,
    ELEMENT_LOGICAL,
};

enum converted_type {
    CONVERTED_UTF8 = 0,
    CONVERTED_LIST = 3,
    CONVERTED_DECIMAL = 5,
    CONVERTED_UINT_32 = 13,
    CONVERTED_UINT_64 = 14,
    CONVERTED_JSON = 19,
};

#define LOGICAL_INTEGER 10

/* By ConvertedType. */
static const struct {
    enum pq_meaning meaning;
    uint8_t bits, digits;
} OLD_ANNOTATIONS[] = {
    {PQ_TEXT, 0, 0},      {PQ_MAP, 0, 0},       {PQ_MAP, 0, 0},       {PQ_LIST, 0, 0},
    {PQ_TEXT, 0, 0},      {PQ_DECIMAL, 0, 0},   {PQ_DATE, 0, 0},      {PQ_TIME, 0, 3},
    {PQ_TIME, 0, 6},      {PQ_TIMESTAMP, 0, 3}, {PQ_TIMESTAMP, 0, 6}, {PQ_UNSIGNED, 8, 0},
    {PQ_UNSIGNED, 16, 0}, {PQ_UNSIGNED, 0, 0},  {PQ_UNSIGNED, 0, 0},  {PQ_BARE, 8, 0},
    {PQ_BARE, 16, 0},     {PQ_BARE, 0, 0},      {PQ_BARE, 0, 0},      {PQ_JSON, 0, 0},
};

/* By the field of the LogicalType union. */
static const enum pq_meaning NEW_ANNOTATIONS[] = {
    [1] = PQ_TEXT,    [2] = PQ_MAP,   [3] = PQ_LIST,  [4] = PQ_TEXT,
    [5] = PQ_DECIMAL, [6] = PQ_DATE,  [7] = PQ_TIME,  [8] = PQ_TIMESTAMP,
    [11] = PQ_NULL,   [12] = PQ_JSON, [14] = PQ_UUID, [15] = PQ_HALF_FLOAT,
};

static struct pq_number number(int64_t value)
{
    return (struct pq_number){true, (int32_t)value};
}

static uint32_t read_choice(struct thrift *in, struct thrift_field field, uint32_t last)
{
    uint32_t value = thrift_count(in, field);
    in->failed |= value > last;
    return value > last ? 0 : value;
}

void pq_node_read(struct thrift *in, struct pq_node *node)
{
    *node = (struct pq_node){.physical = PQ_GROUP, .name = span_of("")};
    struct pq_number *numbers[] = {
        [ELEMENT_LENGTH] = &node->length, [ELEMENT_CONVERTED] = &node->converted,
        [ELEMENT_SCALE] = &node->scale,   [ELEMENT_PRECISION] = &node->precision,
        [ELEMENT_ID] = &node->id,
    };
    for (struct thrift_field field = {0}; thrift_next(in, &field);) {
        if (field.id == ELEMENT_TYPE)
            node->physical = read_choice(in, field, PQ_FIXED_BYTES);
        else if (field.id == ELEMENT_REPETITION)
            node->repetition = read_choice(in, field, PQ_REPEATED);
        else if (field.id == ELEMENT_NAME)
            node->name = thrift_binary(in, field);
        else if (field.id == ELEMENT_CHILDREN)
            node->children = thrift_count(in, field);
        else if (field.id == ELEMENT_LOGICAL && thrift_enter(in, field))
            node->logical = thrift_skip(in, field);
        else if (field.id > 0 && field.id <= ELEMENT_ID)
            *numbers[field.id] = number(thrift_integer(in, field));
        else
            thrift_skip(in, field);
    }
    if (node->children > 0)
        node->physical = PQ_GROUP;
}

static void write_number(struct thrift_writer *writer, int id, struct pq_number stored)
{
    if (stored.set)
        thrift_put_i32(writer, id, stored.value);
}

void pq_node_write(struct buffer *out, const struct pq_node *node)
{
    struct thrift_writer writer = {out, 0};
    if (node->physical != PQ_GROUP)
        thrift_put_i32(&writer, ELEMENT_TYPE, node->physical);
    write_number(&writer, ELEMENT_LENGTH, node->length);
    thrift_put_i32(&writer, ELEMENT_REPETITION, node->repetition);
    thrift_put_binary(&writer, ELEMENT_NAME, node->name);
    if (node->physical == PQ_GROUP)
        thrift_put_i32(&writer, ELEMENT_CHILDREN, (int32_t)node->children);
    write_number(&writer, ELEMENT_CONVERTED, node->converted);
    write_number(&writer, ELEMENT_SCALE, node->scale);
    write_number(&writer, ELEMENT_PRECISION, node->precision);
    write_number(&writer, ELEMENT_ID, node->id);
    if (node->logical.size > 0) {
        thrift_put_field(&writer, ELEMENT_LOGICAL, THRIFT_STRUCT);
        buffer_add(out, node->logical.data, node->logical.size);
    }
    thrift_put_end(&writer);
}

struct pq_node pq_node_new(struct span name, enum pq_physical physical, enum pq_meaning meaning)
{
    /* Null has no old annotation. In Thrift: field 11, an empty struct, and the end. */
    static const char null_type[] = {(char)(11 << 4 | THRIFT_STRUCT), THRIFT_STOP, THRIFT_STOP};
    struct pq_node node = {.name = name, .physical = physical, .repetition = PQ_OPTIONAL};
    if (meaning == PQ_NULL)
        node.logical = (struct span){null_type, sizeof null_type};
    else if (meaning == PQ_UNSIGNED)
        node.converted = number(physical == PQ_INT32 ? CONVERTED_UINT_32 : CONVERTED_UINT_64);
    else if (meaning == PQ_LIST)
        node.converted = number(CONVERTED_LIST);
    else if (meaning != PQ_BARE)
        node.converted = number(meaning == PQ_JSON ? CONVERTED_JSON : CONVERTED_UTF8);
    return node;
}

static void set_scale(struct pq_node *node, int64_t scale)
{
    if (scale < 0 || scale > INT32_MAX)
        node->meaning = PQ_BARE;
    else
        node->digits = (uint32_t)scale;
}

static void read_old_annotation(struct pq_node *node)
{
    size_t code = (size_t)node->converted.value;
    if (!node->converted.set || code >= COUNT_OF(OLD_ANNOTATIONS))
        return;
    node->meaning = OLD_ANNOTATIONS[code].meaning;
    node->bits = OLD_ANNOTATIONS[code].bits;
    node->digits = OLD_ANNOTATIONS[code].digits;
    node->utc = true;
    node->digits_max = (uint32_t)node->precision.value;
    if (code == CONVERTED_DECIMAL)
        set_scale(node, node->scale.value);
}

/* The unit is a union of empty structs: 1 for milliseconds, up to 3 for nanoseconds. */
static void read_unit(struct pq_node *node, struct span unit)
{
    struct thrift in = {unit, false};
    struct thrift_field field = {0};
    if (thrift_next(&in, &field) && field.id >= 1 && field.id <= 3)
        node->digits = 3 * (uint32_t)field.id;
    else
        node->meaning = PQ_BARE;
}

static void read_new_annotation(struct pq_node *node)
{
    struct thrift in = {node->logical, false};
    struct thrift_field choice = {0};
    if (node->logical.size == 0 || !thrift_next(&in, &choice) || !thrift_enter(&in, choice))
        return;
    bool known = (size_t)choice.id < COUNT_OF(NEW_ANNOTATIONS);
    node->meaning = known ? NEW_ANNOTATIONS[choice.id] : PQ_BARE;
    bool time = node->meaning == PQ_TIME || node->meaning == PQ_TIMESTAMP;
    for (struct thrift_field field = {0}; thrift_next(&in, &field);) {
        if (choice.id == LOGICAL_INTEGER && field.id == 1)
            node->bits = (uint8_t)thrift_integer(&in, field);
        else if (choice.id == LOGICAL_INTEGER && field.type == THRIFT_FALSE)
            node->meaning = PQ_UNSIGNED;
        else if (node->meaning == PQ_DECIMAL && field.id == 1)
            set_scale(node, thrift_integer(&in, field));
        else if (node->meaning == PQ_DECIMAL && field.id == 2)
            node->digits_max = (uint32_t)thrift_integer(&in, field);
        else if (time && field.id == 1)
            node->utc = field.type == THRIFT_TRUE;
        else if (time && field.id == 2)
            read_unit(node, thrift_skip(&in, field));
        else
            thrift_skip(&in, field);
    }
}

static bool meaning_suits(const struct pq_node *node)
{
    bool integer = node->physical == PQ_INT32 || node->physical == PQ_INT64;
    bool fixed = node->physical == PQ_FIXED_BYTES;
    switch (node->meaning) {
    case PQ_TEXT:
    case PQ_JSON:
        return node->physical == PQ_BYTE_ARRAY;
    case PQ_NULL:
        return node->physical != PQ_GROUP;
    case PQ_HALF_FLOAT:
    case PQ_UUID:
        return fixed && node->width == (node->meaning == PQ_UUID ? 16 : 2);
    case PQ_DECIMAL:
        return integer || fixed || node->physical == PQ_BYTE_ARRAY;
    case PQ_LIST:
    case PQ_MAP:
        return node->children == 1 && node[1].repetition == PQ_REPEATED;
    default:
        return integer;
    }
}

void pq_node_interpret(struct pq_node *node)
{
    static const uint32_t widths[PQ_GROUP + 1] = {1, 4, 8, 12, 4, 8};
    node->width =
        node->physical == PQ_FIXED_BYTES ? (uint32_t)node->length.value : widths[node->physical];
    node->meaning = PQ_BARE;
    read_old_annotation(node);
    read_new_annotation(node);
    if (!meaning_suits(node))
        node->meaning = PQ_BARE;
    if (node->physical != PQ_INT32 || node->bits >= 32)
        node->bits = 0;
    if (pq_node_is_wide_integer(node)) {
        node->meaning = PQ_DECIMAL;
        node->digits = node->digits_max = 0;
    }
    if (node->physical == PQ_INT96) {
        node->meaning = PQ_TIMESTAMP;
        node->digits = 9;
        node->utc = false;
    }
    node->wrapper = node->meaning == PQ_LIST || node->meaning == PQ_MAP;
}

/* In the lists of early writers the repeated group is itself the element. */
static bool only_wraps_element(const struct pq_node *repeated)
{
    struct span name = repeated->name;
    bool tuple = name.size > 6 && span_starts_with(span_after(name, name.size - 6), "_tuple");
    return repeated->children == 1 && repeated[1].repetition != PQ_REPEATED && !tuple &&
           !span_equal(name, span_of("array"));
}

static bool resolve(struct pq_node *node, size_t count, const struct pq_node *parent,
                    unsigned nesting)
{
    if (count == 0 || nesting > PQ_DEPTH_MAX ||
        (node->physical == PQ_FIXED_BYTES && node->length.value <= 0))
        return false;
    node->definition = parent->definition + (node->repetition != PQ_REQUIRED);
    node->depth = parent->depth + (node->repetition == PQ_REPEATED);
    node->size = 1;
    node->leaves = node->physical != PQ_GROUP;
    for (uint32_t i = 0; i < node->children; i++) {
        struct pq_node *child = node + node->size;
        if (!resolve(child, count - node->size, node, nesting + 1))
            return false;
        node->size += child->size;
        node->leaves += child->leaves;
    }
    pq_node_interpret(node);
    if (node->meaning == PQ_LIST && only_wraps_element(node + 1))
        node[1].wrapper = true;
    return node->leaves > 0;
}

bool pq_schema_resolve(struct pq_node *field, size_t count)
{
    return resolve(field, count, &(struct pq_node){0}, 1);
}

bool pq_node_is_flat(const struct pq_node *field)
{
    return field->physical != PQ_GROUP && field->repetition != PQ_REPEATED;
}

/* Parquet has no dictionaries of bools. */
bool pq_node_is_categorical(const struct pq_node *node)
{
    return node->hint == PQ_HINT_CATEGORICAL && node->physical != PQ_BOOLEAN;
}

enum kind pq_leaf_kind(const struct pq_node *leaf)
{
    static const enum kind bare[] = {KIND_BOOL, KIND_I32,    KIND_I64,    KIND_STRING, KIND_F32,
                                     KIND_F64,  KIND_STRING, KIND_STRING, KIND_JSON};
    switch (leaf->meaning) {
    case PQ_BARE:
        return bare[leaf->physical];
    case PQ_UNSIGNED:
        return leaf->physical == PQ_INT32 ? KIND_U32 : KIND_U64;
    case PQ_HALF_FLOAT:
        return KIND_F32;
    case PQ_JSON:
        return KIND_JSON;
    default:
        return KIND_STRING;
    }
}
