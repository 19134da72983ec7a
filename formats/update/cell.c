#include "formats/update/cell.h"

#include "model/base/json_span.h"
#include "model/base/json_text.h"
#include "model/base/lines.h"
#include "model/edit/edit.h"
#include "model/values/value_print.h"

#include <errno.h>

static void print_text(struct buffer *out, struct span text)
{
    if (text.size == 0) {
        buffer_add_text(out, TYPED_EMPTY_CELL);
        return;
    }
    /* Spaces alone would pass for no cell. */
    if (text.data[0] == ' ' && text_blank(text)) {
        buffer_add_text(out, "\\x20");
        text = span_after(text, 1);
    }
    escape_add(out, text, ESCAPE_CELL_START);
}

static void print_as_json(struct buffer *out, struct span text, struct buffer *scratch)
{
    scratch->size = 0;
    json_text_quote(scratch, text);
    buffer_add_char(out, '\\');
    escape_add_stray_bytes(out, buffer_span(scratch));
}

/* Whether it is a list, and none of its items starts with one of the `openings`. */
static bool is_list_without(struct span json, const char *openings)
{
    struct span item;
    for (struct span rest = json_span_inside(json); json_span_is(json, '[');) {
        if (!json_span_next(&rest, NULL, &item))
            return true;
        if (item.size == 0 || strchr(openings, item.data[0]))
            break;
    }
    return false;
}

/* As the tree shows a vector or a set. */
static void print_items(struct buffer *out, struct span list, char separator,
                        struct buffer *scratch)
{
    size_t start = out->size;
    struct span rest = json_span_inside(list);
    struct span item;
    for (bool first = true; json_span_next(&rest, NULL, &item); first = false) {
        if (!first)
            buffer_add_char(out, separator);
        if (json_span_spells(item, "null"))
            buffer_add_text(out, MISSING_TEXT);
        else
            escape_add(out, json_span_is(item, '"') ? json_span_string(item, scratch) : item,
                       ESCAPE_IN_LIST | ESCAPE_CELL_START);
    }
    if (out->size == start)
        buffer_add_text(out, TYPED_EMPTY_CELL);
}

/* A list or a struct, for an attribute that is not of type json. */
static bool print_nested(struct buffer *out, struct span json, struct type wanted,
                         struct buffer *scratch, struct error *err)
{
    bool undecided = wanted.dimension == 0;
    if (undecided ? !is_list_without(json, "[{\"") || json_span_count(json) == 0
                  : type_equal(wanted, STRING_TYPE)) {
        print_text(out, json);
        return true;
    }
    if (!is_list_without(json, "[{"))
        return error_set(err, EINVAL, "%s does not fit %s; give a list of plain values, or text",
                         QUOTE(json.data, json.size), type_name(wanted).text);
    print_items(out, json, undecided || kind_is_number_or_bool(wanted.kind) ? ' ' : LIST_SEPARATOR,
                scratch);
    return true;
}

bool update_cell_print(struct buffer *out, const struct block *block, uint32_t row,
                       struct type wanted, struct buffer *scratch, struct error *err)
{
    struct cell cell = block_cell(block, row);
    struct span text = {cell.data, cell.size};
    enum kind kind = block->type.kind;
    if (cell.missing)
        return true;
    if (kind == KIND_JSON && wanted.kind != KIND_JSON)
        return print_nested(out, text, wanted, scratch, err);
    if (kind != KIND_STRING)
        value_print(out, block, row, NULL, STYLE_CELL);
    else if (wanted.kind == KIND_JSON)
        print_as_json(out, text, scratch);
    else
        print_text(out, text);
    return true;
}
