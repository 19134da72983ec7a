/* What a .gt file can store, and what an edit must fit in a property that the file has already. */
#include "formats/gt/encode.h"
#include "formats/gt/internal.h"
#include "model/graph/rows.h"
#include "model/values/name.h"

#include <errno.h>

static bool allow_attribute(enum scope scope, const char *name, struct type type, struct error *err)
{
    (void)scope;
    (void)name;
    enum kind kind = type.kind;
    const char *instead = kind_has_labels(kind)                  ? "string"
                          : kind == KIND_F32                     ? "f64"
                          : kind == KIND_U32 || kind == KIND_U64 ? "i64"
                                                                 : NULL;
    return !instead ||
           error_set(err, EINVAL, ".gt cannot store the type %s; use %s, or convert to ZXNet",
                     type_name(type).text, instead);
}

static bool allow_missing(struct type type)
{
    (void)type;
    return false;
}

static bool allow_text(struct type type, struct span text, struct error *err)
{
    (void)type;
    (void)text;
    (void)err;
    return true;
}

/* A value that an edit gives where none was asked for, and what the property has in its place. */
struct blank {
    struct span given;
    struct span stored;
};

static bool find_blank(const struct property *was, struct type type, struct blank *blank)
{
    static const char zero[16] = {0};
    if (type.kind == KIND_JSON)
        *blank = (struct blank){span_of("null"), span_of("[]")};
    else if (!gt_keeps_element(was, type) || type.kind != KIND_STRING || was->stored.vector)
        return false;
    else if (was->stored.element == ELEMENT_PICKLE)
        *blank = (struct blank){span_of(""), span_of("\x80\x02N.")}; /* None */
    else
        *blank = (struct blank){span_of(""), {zero, sizeof zero}};
    return true;
}

static bool list_blanks(const struct column *column, const struct column *checked,
                        struct span given, struct buffer *slots, struct error *err)
{
    for (size_t i = 0; i < blocks_for(column->slots); i++) {
        if (column_block_same(column, checked, i))
            continue;
        struct block *block = column_block(column, i, err);
        if (!block)
            return false;
        for (uint32_t row = 0; row < block->rows; row++) {
            struct cell cell = block_cell(block, row);
            if (span_equal((struct span){cell.data, cell.size}, given))
                slot_list_add(slots, (uint64_t)i * BLOCK_ROWS + row);
        }
        release(block);
    }
    return buffer_ok(slots, err);
}

static bool fill_blanks(struct attribute *attribute, const struct column *checked,
                        struct blank blank, struct error *err)
{
    struct buffer slots = {0};
    bool ok = list_blanks(attribute->column, checked, blank.given, &slots, err);
    if (ok && slots.size > 0) {
        struct block_builder one = {.type = attribute->column->type};
        block_builder_add(&one, (struct cell){blank.stored.data, blank.stored.size, false});
        struct block *value = block_builder_finish(&one, err);
        ok = value && rows_assign(&attribute->column, &slots, value, 0, err);
        release(value);
        block_builder_free(&one);
    }
    buffer_free(&slots);
    return ok;
}

static bool complete_attribute(const struct graph *before, const struct graph *after,
                               enum scope scope, struct attribute *attribute, struct error *err)
{
    const struct column *column = attribute->column;
    const struct column *checked = graph_attribute(before, scope, attribute->name);
    const struct property *was = gt_layout_find(gt_layout_of_graph(before), scope, column);
    struct type type = column->type;
    bool keeps = gt_keeps_element(was, type);
    if (column == checked || (!keeps && type.kind != KIND_JSON))
        return true;
    if (checked && checked->lineage != column->lineage)
        checked = NULL;
    struct blank blank;
    struct encoder encoder = {scope, attribute, .present = after->scopes[scope].present};
    if ((find_blank(was, type, &blank) && !fill_blanks(attribute, checked, blank, err)) ||
        !gt_choose_stored(&encoder, was, err))
        return false;
    if (keeps)
        return gt_check_values(&encoder, checked, err);
    return encoder.stored.vector ||
           error_set(err, EINVAL,
                     "%s attribute %s: .gt stores json only as lists, all of numbers, of bools or "
                     "of strings; use the type string",
                     scope_noun(scope), name_spell(attribute->name).text);
}

static struct graph *complete(const struct graph *before, const struct graph *after,
                              struct error *err)
{
    struct graph *result = graph_copy(after, err);
    bool ok = result;
    bool filled = false;
    for (enum scope scope = 0; ok && scope < SCOPE_COUNT; scope++) {
        struct attribute *attributes = result->scopes[scope].attributes;
        for (size_t i = 0; ok && i < result->scopes[scope].attribute_count; i++) {
            ok = complete_attribute(before, after, scope, &attributes[i], err);
            filled |= attributes[i].column != after->scopes[scope].attributes[i].column;
        }
    }
    if (ok && filled)
        return result;
    release(result);
    return ok ? retain(after) : NULL;
}

const struct rules gt_rules = {
    .allow_attribute = allow_attribute,
    .allow_missing = allow_missing,
    .allow_text = allow_text,
    .complete = complete,
    .renumbers = true,
    .labels_only = true,
};
