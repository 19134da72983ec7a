#include "tests/fuzz/value_meaning.h"

#include "model/values/value_print.h"
#include "tests/fuzz/harness.h"

#include <json.h>
#include <math.h>
#include <stdlib.h>

/* A long double holds every i64, u64 and f64 exactly. */
static void add_number(struct buffer *out, long double number)
{
    buffer_printf(out, "%.21Lg", isnan(number) ? NAN : number);
}

static void add_string(struct buffer *out, struct span text)
{
    buffer_add_char(out, '"');
    value_print_escaped(out, text);
    buffer_add_char(out, '"');
}

static int by_text(const void *a, const void *b)
{
    return strcmp(((const struct buffer *)a)->data, ((const struct buffer *)b)->data);
}

/* Takes over `part`. `parts` is an array of buffers. */
static void collect(struct buffer *parts, struct buffer *part)
{
    REQUIRE(buffer_text(part));
    buffer_add(parts, part, sizeof *part);
    REQUIRE(buffer_ok(parts, &failure));
}

/* Each different part once. Frees them. */
static void add_sorted(struct buffer *out, struct buffer *parts)
{
    struct buffer *at = (void *)parts->data;
    size_t count = parts->size / sizeof *at;
    if (count > 0)
        qsort(at, count, sizeof *at, by_text);
    for (size_t i = 0; i < count; i++) {
        if (i + 1 == count || by_text(&at[i], &at[i + 1]) != 0)
            buffer_printf(out, "%s;", at[i].data);
        buffer_free(&at[i]);
    }
    buffer_free(parts);
}

static void add_json(struct buffer *out, struct json_object *value);

/* In a Parquet struct, the order of keys is the column's, and an absent one is null. */
static void add_json_object(struct buffer *out, struct json_object *object)
{
    struct buffer parts = {0};
    struct json_object_iter member;
    json_object_object_foreachC(object, member)
    {
        if (!member.val)
            continue;
        struct buffer part = {0};
        add_string(&part, span_of(member.key));
        add_json(&part, member.val);
        collect(&parts, &part);
    }
    buffer_add_char(out, '{');
    add_sorted(out, &parts);
    buffer_add_char(out, '}');
}

static void add_json(struct buffer *out, struct json_object *value)
{
    switch (json_object_get_type(value)) {
    case json_type_null:
        break;
    case json_type_boolean:
        buffer_add_text(out, json_object_get_boolean(value) ? "true" : "false");
        break;
    case json_type_int:
        add_number(out, json_object_get_int64(value) < 0 ? (long double)json_object_get_int64(value)
                                                         : json_object_get_uint64(value));
        break;
    case json_type_double:
        add_number(out, json_object_get_double(value));
        break;
    case json_type_string:
        add_string(out, (struct span){json_object_get_string(value),
                                      (size_t)json_object_get_string_len(value)});
        break;
    case json_type_array:
        buffer_add_char(out, '[');
        for (size_t i = 0; i < json_object_array_length(value); i++) {
            add_json(out, json_object_array_get_idx(value, i));
            buffer_add_char(out, ',');
        }
        buffer_add_char(out, ']');
        break;
    case json_type_object:
        add_json_object(out, value);
        break;
    }
}

static void add_json_text(struct buffer *out, struct span text)
{
    struct json_tokener *tokener = json_tokener_new_ex(JSON_DEPTH_MAX);
    struct buffer ended = {0};
    buffer_add(&ended, text.data, text.size);
    REQUIRE(tokener && buffer_text(&ended));
    struct json_object *value = json_tokener_parse_ex(tokener, ended.data, (int)ended.size + 1);
    if (json_tokener_get_error(tokener) == json_tokener_success)
        add_json(out, value);
    else
        buffer_add(out, text.data, text.size);
    json_object_put(value);
    json_tokener_free(tokener);
    buffer_free(&ended);
}

/* Nexus keeps labels as bits, and annnet keeps slices as rows. */
static void add_members(struct buffer *out, struct cell cell, const struct dictionary *dictionary)
{
    struct buffer parts = {0};
    for (size_t at = 0; at < cell.size; at += sizeof(struct member)) {
        struct member member;
        memcpy(&member, (const char *)cell.data + at, sizeof member);
        struct buffer part = {0};
        struct span label;
        if (dictionary_label(dictionary, member.code, &label))
            add_string(&part, label);
        else
            add_number(&part, member.code);
        buffer_add_char(&part, ':');
        add_number(&part, member.weight);
        collect(&parts, &part);
    }
    add_sorted(out, &parts);
}

void value_meaning(struct buffer *out, const struct block *block, uint32_t row,
                   const struct dictionary *dictionary)
{
    if (!block || row_is_missing(block, row))
        return;
    struct cell cell = block_cell(block, row);
    enum kind kind = block->type.kind;
    if (kind == KIND_MULTICATEGORY || kind == KIND_WEIGHTED_MULTICATEGORY)
        add_members(out, cell, dictionary);
    else if (kind == KIND_JSON)
        add_json_text(out, (struct span){cell.data, cell.size});
    else if (type_equal(block->type, (struct type){KIND_STRING, 1}))
        add_string(out, (struct span){cell.data, cell.size});
    else if (type_equal(block->type, (struct type){KIND_F64, 1}))
        add_number(out, *(const double *)cell.data);
    else
        value_print(out, block, row, dictionary, STYLE_LINE);
}
