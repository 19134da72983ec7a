#include "formats/annnet/graph/graph_attributes.h"

#include "formats/annnet/store/cells.h"
#include "formats/annnet/store/json_member.h"
#include "model/base/json_text.h"
#include "model/base/lines.h"
#include "model/graph/attribute_batch.h"
#include "model/values/scalar.h"
#include "model/values/value_print.h"

#include <stdlib.h>

static bool is_fraction(struct span value)
{
    return text_has(value, '.') || text_has(value, 'e') || text_has(value, 'E') ||
           text_has(value, 'N') || text_has(value, 'I');
}

static struct column *column_of_value(struct span value, struct buffer *storage, struct error *err)
{
    union scalar scalar;
    if (json_span_is(value, '"')) {
        struct span text = json_span_string(value, storage);
        return buffer_ok(storage, err)
                   ? column_filled(TEXT_TYPE, 1, (struct cell){text.data, text.size, false}, err)
                   : NULL;
    }
    if (json_span_spells(value, "null"))
        return column_filled(JSON_TYPE, 1, NO_CELL, err);
    if (json_span_spells(value, "true") || json_span_spells(value, "false"))
        return column_filled(FLAG_TYPE, 1, (struct cell){&(bool){value.data[0] == 't'}, 1, 0}, err);
    if (json_span_integer(value, &scalar.i64))
        return column_filled(INTEGER_TYPE, 1, (struct cell){&scalar, sizeof scalar, false}, err);
    if (is_fraction(value) && json_span_real(value, &scalar.f64))
        return column_filled(REAL_TYPE, 1, (struct cell){&scalar, sizeof scalar, false}, err);
    storage->size = 0;
    return json_text_compact(storage, value, err)
               ? column_filled(JSON_TYPE, 1, (struct cell){storage->data, storage->size, 0}, err)
               : NULL;
}

/* NULL for a key that can be no attribute's name, which is kept but not shown. */
static const char *name_of(struct span key, struct buffer *name)
{
    struct buffer storage = {0};
    struct span text = json_span_string(key, &storage);
    name->size = 0;
    buffer_add(name, text.data, text.size);
    name->failed = name->failed || storage.failed;
    bool usable = text.size > 0 && !text_has(text, '\0');
    buffer_free(&storage);
    return usable ? buffer_text(name) : NULL;
}

bool an_graph_attributes_read(const struct bundle *bundle, struct graph *graph, struct error *err)
{
    struct buffer document = {0};
    struct buffer name = {0};
    struct buffer storage = {0};
    struct attribute_batch batch = {0};
    bool ok = an_json_edit(bundle, GRAPH_ATTRIBUTES, &document, err);
    struct span rest = json_span_inside(buffer_span(&document));
    for (struct span key, value; ok && json_span_next(&rest, &key, &value);) {
        if (!name_of(key, &name))
            continue;
        struct column *column = column_of_value(value, &storage, err);
        ok = column && batch_set(&batch, name.data, column, err);
        release(column);
    }
    ok = batch_finish(&batch, ok && buffer_ok(&name, err), graph, SCOPE_GRAPH, err);
    buffer_free(&storage);
    buffer_free(&name);
    buffer_free(&document);
    return ok;
}

static bool add_value(struct buffer *out, const struct column *column, struct error *err)
{
    struct cells cells;
    if (!an_cells_load(&cells, column, err))
        return false;
    enum kind kind = column->type.kind;
    struct cell cell = an_cell(&cells, 0);
    double number;
    if (cell.missing)
        buffer_add_text(out, "null");
    else if (kind == KIND_STRING)
        json_text_quote_ascii(out, an_cell_span(cell));
    else if (kind == KIND_JSON)
        buffer_add(out, cell.data, cell.size);
    else if ((kind == KIND_F32 || kind == KIND_F64) && an_real(&cells, 0, &number))
        json_text_add_f64(out, number);
    else
        value_print(out, cells.blocks[0], 0, NULL, STYLE_LINE);
    an_cells_free(&cells);
    return true;
}

static void start_entry(struct buffer *out)
{
    buffer_add_text(out, out->size > 0 ? ",\n  " : "{\n  ");
}

static bool add_old_entries(struct buffer *out, struct span document, const struct graph *before,
                            const struct graph *after, struct error *err)
{
    struct buffer name = {0};
    bool ok = true;
    for (struct span rest = json_span_inside(document), key, value;
         ok && json_span_next(&rest, &key, &value);) {
        bool shown = name_of(key, &name);
        const struct column *column = shown ? graph_attribute(after, SCOPE_GRAPH, name.data) : NULL;
        if (shown && !column)
            continue;
        start_entry(out);
        buffer_add(out, key.data, key.size);
        buffer_add_text(out, ": ");
        if (shown && column != graph_attribute(before, SCOPE_GRAPH, name.data))
            ok = add_value(out, column, err);
        else
            buffer_add(out, value.data, value.size);
    }
    ok = ok && buffer_ok(&name, err);
    buffer_free(&name);
    return ok;
}

bool an_graph_attributes_write(struct bundle *bundle, const struct graph *before,
                               const struct graph *after, struct error *err)
{
    struct buffer document = {0};
    struct buffer out = {0};
    bool ok = an_json_edit(bundle, GRAPH_ATTRIBUTES, &document, err) &&
              add_old_entries(&out, buffer_span(&document), before, after, err);
    const struct elements *elements = &after->scopes[SCOPE_GRAPH];
    for (size_t i = 0; ok && i < elements->attribute_count; i++) {
        const struct attribute *attribute = &elements->attributes[i];
        if (graph_attribute(before, SCOPE_GRAPH, attribute->name))
            continue;
        start_entry(&out);
        json_text_quote_ascii(&out, span_of(attribute->name));
        buffer_add_text(&out, ": ");
        ok = add_value(&out, attribute->column, err);
    }
    buffer_add_text(&out, out.size > 0 ? "\n}" : "{}");
    ok = ok && an_bundle_write(bundle, GRAPH_ATTRIBUTES, &out, err);
    buffer_free(&out);
    buffer_free(&document);
    return ok;
}
