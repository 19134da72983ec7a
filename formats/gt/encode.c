#include "formats/gt/encode.h"

#include "formats/gt/json_list.h"
#include "model/values/name.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>

static bool add_long_doubles(const struct encoder *encoder, struct span bytes, struct buffer *out,
                             struct error *err)
{
    size_t width = element_width(ELEMENT_LONG_DOUBLE);
    bool vector = encoder->stored.vector;
    if (vector ? bytes.size % width != 0 : bytes.size != width)
        return error_set(err, EINVAL,
                         "%s is not the bytes of a %s, %zu for each number; for other values, "
                         "make a new attribute",
                         QUOTE(bytes.data, bytes.size), gt_stored_name(encoder->stored).text,
                         width);
    if (vector)
        wire_add(out, bytes.size / width, COUNT_SIZE, encoder->big_endian);
    buffer_add(out, bytes.data, bytes.size);
    return true;
}

static bool add_element(const struct encoder *encoder, struct cell cell, struct buffer *out,
                        struct error *err)
{
    enum element element = encoder->stored.element;
    struct span text = {cell.data, cell.size};
    /* This opcode ends every pickle. It tells one from plain text without reading it. */
    if (element == ELEMENT_PICKLE && (text.size == 0 || text.data[text.size - 1] != '.'))
        return error_set(err, EINVAL,
                         "%s is not a Python pickle, which the file stores here; for other "
                         "values, make a new attribute",
                         QUOTE(text.data, text.size));
    if (element_width(element) == 0) {
        wire_add_string(out, text, encoder->big_endian);
        return true;
    }
    uint64_t bits = wire_get(cell.data, cell.size, false);
    if (element == ELEMENT_INT16 && (int32_t)bits != (int16_t)bits)
        return error_set(err, EINVAL,
                         "%" PRId32 " is beyond the int16_t that the file stores here; change the "
                         "type to i64 in schema",
                         (int32_t)bits);
    wire_add(out, bits, element_width(element), encoder->big_endian);
    return true;
}

static bool add_row(const struct encoder *encoder, const struct block *block, uint32_t row,
                    struct buffer *out, struct error *err)
{
    struct stored stored = encoder->stored;
    uint32_t dimension = block->type.dimension;
    struct cell first = block_cell(block, (size_t)row * dimension);
    struct span text = {first.data, first.size};
    if (block->type.kind == KIND_JSON && stored.vector)
        return gt_list_encode(out, text, stored.element, encoder->big_endian) ||
               error_set(err, EINVAL,
                         "%s does not fit the %s that the file stores here; write a list of that "
                         "type, or make a new attribute",
                         QUOTE(text.data, text.size), gt_stored_name(stored).text);
    if (stored.element == ELEMENT_LONG_DOUBLE)
        return add_long_doubles(encoder, text, out, err);
    if (stored.vector)
        wire_add(out, dimension, COUNT_SIZE, encoder->big_endian);
    for (uint32_t i = 0; i < dimension; i++)
        if (!add_element(encoder, block_cell(block, (size_t)row * dimension + i), out, err))
            return false;
    return true;
}

static bool blame(const struct encoder *encoder, uint64_t slot, struct error *err)
{
    if (encoder->scope != SCOPE_GRAPH)
        error_prefix(err, "at id %" PRIu64 ", ", slot);
    return error_prefix(err, "%s attribute %s: ", scope_noun(encoder->scope),
                        name_spell(encoder->attribute->name).text);
}

bool gt_encode_block(const struct encoder *encoder, size_t index, struct encoded_block *out,
                     struct error *err)
{
    struct block *present = column_block(encoder->present, index, err);
    struct block *block =
        present ? column_block_once(encoder->attribute->column, index, err) : NULL;
    bool ok = block;
    out->bytes.size = out->ends[0] = 0;
    for (uint32_t row = 0; ok && row < block->rows; row++) {
        ok = !present->data[row] || add_row(encoder, block, row, &out->bytes, err) ||
             blame(encoder, (uint64_t)index * BLOCK_ROWS + row, err);
        out->ends[row + 1] = out->bytes.size;
    }
    release(block);
    release(present);
    return ok && buffer_ok(&out->bytes, err);
}

bool gt_check_values(const struct encoder *encoder, const struct column *checked, struct error *err)
{
    const struct column *column = encoder->attribute->column;
    struct encoded_block *scratch = calloc(1, sizeof *scratch);
    if (!scratch)
        return error_memory(err);
    bool ok = true;
    for (size_t i = 0; ok && i < blocks_for(column->slots); i++)
        ok = column_block_same(column, checked, i) || gt_encode_block(encoder, i, scratch, err);
    buffer_free(&scratch->bytes);
    free(scratch);
    return ok;
}

bool gt_keeps_element(const struct property *was, struct type type)
{
    if (!was)
        return false;
    if (element_is_opaque(was->stored.element))
        return type_equal(type, STRING_TYPE);
    if (type.kind == KIND_JSON)
        return was->stored.vector && was->has_elements;
    return was->stored.element == ELEMENT_INT16 && type.kind == KIND_I32;
}

/* The first vector that holds every list, starting with the one that the file has, if any. */
static bool choose_vector(struct encoder *encoder, const struct property *was, struct error *err)
{
    bool has_own = was && was->stored.vector && !element_is_opaque(was->stored.element);
    const enum element choices[] = {has_own ? was->stored.element : ELEMENT_INT32,
                                    ELEMENT_INT32,
                                    ELEMENT_INT64,
                                    ELEMENT_DOUBLE,
                                    ELEMENT_BOOL,
                                    ELEMENT_STRING};
    for (size_t i = 0; i < COUNT_OF(choices); i++) {
        encoder->stored = (struct stored){choices[i], true};
        if (gt_check_values(encoder, NULL, err))
            return true;
        if (err->code != EINVAL)
            return false;
    }
    encoder->stored = (struct stored){ELEMENT_STRING, false};
    return true;
}

bool gt_choose_stored(struct encoder *encoder, const struct property *was, struct error *err)
{
    struct type type = encoder->attribute->column->type;
    bool keeps = gt_keeps_element(was, type);
    if (type.kind == KIND_JSON && !keeps)
        return choose_vector(encoder, was, err);
    encoder->stored = keeps ? was->stored : gt_stored_for(type);
    if (type.kind == KIND_I32)
        encoder->stored.vector = type.dimension > 1;
    return true;
}
