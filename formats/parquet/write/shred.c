#include "formats/parquet/write/shred.h"

#include "formats/parquet/common/value.h"
#include "model/base/escape.h"
#include "model/base/number.h"
#include "model/values/scalar.h"

#include <json.h>
#include <math.h>
#include <stdlib.h>

static bool add_cell(struct pq_leaf_writer *writer, unsigned repetition, struct span cell)
{
    struct pq_value_room room;
    if (writer->leaf->physical == PQ_BOOLEAN)
        cell.data = cell.data[0] ? "\1" : "";
    if (!pq_value_store(writer->leaf, &cell, &room))
        return false;
    pq_leaf_add(writer, repetition, cell);
    return true;
}

/* A null, or for a repeated node an empty list. */
static bool add_absent(const struct pq_node *node, struct pq_leaf_writer *writers,
                       unsigned repetition)
{
    if (node->repetition == PQ_REQUIRED)
        return false;
    for (size_t i = 0; i < node->leaves; i++)
        pq_leaf_add_null(&writers[i], repetition, node->definition - 1U);
    return true;
}

static bool add_from_hex(struct pq_leaf_writer *writer, unsigned repetition, struct span hex)
{
    struct buffer bytes = {0};
    int byte = 0;
    for (size_t at = 0; byte >= 0 && at < hex.size; at += 2) {
        byte = hex_pair(hex.data + at, hex.size - at);
        buffer_add_char(&bytes, (char)byte);
    }
    writer->values.failed |= bytes.failed;
    bool fits = byte >= 0 && (bytes.failed || add_cell(writer, repetition, buffer_span(&bytes)));
    buffer_free(&bytes);
    return fits;
}

static bool convert_number(struct json_object *value, enum kind kind, union scalar *number)
{
    bool integer = json_object_is_type(value, json_type_int);
    double real = json_object_get_double(value);
    if (kind == KIND_BOOL) {
        number->flag = (uint8_t)json_object_get_boolean(value);
        return json_object_is_type(value, json_type_boolean);
    }
    if (!integer && !json_object_is_type(value, json_type_double))
        return false;
    if (kind == KIND_F64) {
        number->f64 = real;
        return !integer || fabs(real) < 0x1p53;
    }
    if (kind == KIND_F32 && !isfinite(real)) {
        number->f32 = (float)real;
        return true;
    }
    const char *text = json_object_get_string(value);
    if (!text || !scalar_parse(kind, span_of(text), number))
        return false;
    if (kind != KIND_F32)
        return integer;
    /* A float holds the number if it is shown with the same digits again. */
    char shown[NUMBER_TEXT_MAX];
    double again;
    return number_parse_f64(shown, number_print_f32(shown, number->f32), &again) && again == real;
}

static bool add_json_leaf(struct pq_leaf_writer *writer, unsigned repetition,
                          struct json_object *value)
{
    enum kind kind = pq_leaf_kind(writer->leaf);
    if (kind == KIND_JSON) {
        const char *text = json_object_to_json_string_ext(
            value, JSON_C_TO_STRING_PLAIN | JSON_C_TO_STRING_NOSLASHESCAPE);
        return text && add_cell(writer, repetition, span_of(text));
    }
    if (kind != KIND_STRING) {
        union scalar number;
        return convert_number(value, kind, &number) &&
               add_cell(writer, repetition, (struct span){(char *)&number, kind_width(kind)});
    }
    if (!json_object_is_type(value, json_type_string))
        return false;
    struct span text = {json_object_get_string(value), (size_t)json_object_get_string_len(value)};
    return (writer->leaf->meaning == PQ_BARE ? add_from_hex : add_cell)(writer, repetition, text);
}

static bool add_node(const struct pq_node *node, struct pq_leaf_writer *writers,
                     unsigned repetition, struct json_object *value);

static bool add_present(const struct pq_node *node, struct pq_leaf_writer *writers,
                        unsigned repetition, struct json_object *value)
{
    if (node->physical != PQ_GROUP)
        return add_json_leaf(writers, repetition, value);
    if (node->wrapper)
        return add_node(node + 1, writers, repetition, value);
    if (!json_object_is_type(value, json_type_object))
        return false;
    int found = 0;
    PQ_EACH_CHILD(child, node)
    {
        char *key = strndup(child->name.data, child->name.size);
        struct json_object *member = NULL;
        writers->values.failed |= !key;
        found += !key || json_object_object_get_ex(value, key, &member);
        free(key);
        if (!add_node(child, writers, repetition, member))
            return false;
        writers += child->leaves;
    }
    return found == json_object_object_length(value);
}

static bool add_node(const struct pq_node *node, struct pq_leaf_writer *writers,
                     unsigned repetition, struct json_object *value)
{
    if (node->repetition != PQ_REPEATED)
        return value ? add_present(node, writers, repetition, value)
                     : add_absent(node, writers, repetition);
    if (!json_object_is_type(value, json_type_array))
        return false;
    size_t count = json_object_array_length(value);
    for (size_t i = 0; i < count; i++) {
        if (!add_present(node, writers, i == 0 ? repetition : node->depth,
                         json_object_array_get_idx(value, i)))
            return false;
    }
    return count > 0 || add_absent(node, writers, repetition);
}

/* A code without a label is written as its number. */
static bool add_label(struct pq_leaf_writer *writer, unsigned repetition,
                      const struct dictionary *labels, int32_t code)
{
    char digits[NUMBER_TEXT_MAX];
    struct span label;
    if (!dictionary_label(labels, code, &label))
        label = (struct span){digits, (size_t)(number_print_i64(digits, code) - digits)};
    return add_cell(writer, repetition, label);
}

static bool add_scalar(struct pq_leaf_writer *writer, unsigned repetition, enum kind kind,
                       struct cell cell, const struct dictionary *labels)
{
    int32_t code = 0;
    if (kind == KIND_CATEGORY)
        memcpy(&code, cell.data, sizeof code);
    if (cell.missing || code == CATEGORY_MISSING)
        return add_absent(writer->leaf, writer, repetition);
    return kind == KIND_CATEGORY
               ? add_label(writer, repetition, labels, code)
               : add_cell(writer, repetition, (struct span){cell.data, cell.size});
}

static bool add_members(const struct pq_node *field, struct pq_leaf_writer *writers,
                        struct cell cell, const struct dictionary *labels)
{
    for (size_t at = 0; at < cell.size; at += sizeof(struct member)) {
        struct member member;
        memcpy(&member, (const char *)cell.data + at, sizeof member);
        if (!add_label(writers, at > 0, labels, member.code))
            return false;
        if (field->leaves > 1)
            pq_leaf_add(writers + 1, at > 0, (struct span){(char *)&member.weight, sizeof(float)});
    }
    return cell.size > 0 || add_absent(field + 1, writers, 0);
}

bool pq_shred_null(const struct pq_node *field, struct pq_leaf_writer *writers)
{
    return add_absent(field, writers, 0);
}

bool pq_shred(const struct pq_node *field, struct pq_leaf_writer *writers,
              const struct block *block, uint32_t row, const struct dictionary *labels,
              struct pq_json_parser *parser)
{
    struct type type = block->type;
    if (type.dimension > 1 || pq_node_is_flat(field)) {
        for (size_t i = 0; i < type.dimension; i++) {
            struct cell cell = block_cell(block, (size_t)row * type.dimension + i);
            if (!add_scalar(writers, i > 0, type.kind, cell, labels))
                return false;
        }
        return true;
    }
    struct cell cell = block_cell(block, row);
    if (cell.missing)
        return pq_shred_null(field, writers);
    if (type.kind != KIND_JSON)
        return add_members(field, writers, cell, labels);
    struct json_object *value;
    bool fits = pq_json_parse(parser, (struct span){cell.data, cell.size}, &value) &&
                add_node(field, writers, 0, value);
    json_object_put(value);
    return fits;
}
