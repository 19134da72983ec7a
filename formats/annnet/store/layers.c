#include "formats/annnet/store/layers.h"

#include "formats/annnet/store/json_member.h"

#include <stdio.h>

size_t an_layer_spell(struct span list, struct buffer *out)
{
    struct buffer storage = {0};
    size_t strings = 0;
    const char *separator = "";
    buffer_add_char(out, '[');
    for (struct span rest = json_span_inside(list), item; json_span_next(&rest, NULL, &item);) {
        buffer_add_text(out, separator);
        separator = ",";
        strings += json_span_is(item, '"');
        if (json_span_is(item, '"'))
            json_text_quote_ascii(out, json_span_string(item, &storage));
        else
            buffer_add(out, item.data, item.size);
    }
    buffer_add_char(out, ']');
    out->failed = out->failed || storage.failed;
    buffer_free(&storage);
    return strings;
}

int32_t an_layer_find(const struct store *store, struct span list)
{
    int32_t code;
    if (dictionary_code(store->layers, list, &code))
        return code;
    struct buffer spelled = {0};
    an_layer_spell(list, &spelled);
    bool found = !spelled.failed && dictionary_code(store->layers, buffer_span(&spelled), &code);
    buffer_free(&spelled);
    return found ? code : NO_LAYER;
}

const struct cells *an_layer_cells(struct store *store, enum table_name table, const char *name,
                                   struct error *err)
{
    if (store->layout != LAYOUT_C)
        return an_table_cells(store, table, name, JSON_TYPE, err);
    char column[32];
    (void)snprintf(column, sizeof column, "%s_id", name);
    const struct cells *cells = an_table_cells(store, table, column, INTEGER_TYPE, err);
    for (uint64_t row = 0; cells && row < cells->rows; row++) {
        if ((uint64_t)an_integer(cells, row, 0) >= dictionary_count(store->layers)) {
            an_damaged(&store->bundle, store->tables[table].form.path, err,
                       "row %ju names a layer that " LAYER_DICTIONARY
                       " lacks; restore the store from a copy",
                       (uintmax_t)row + 1);
            return NULL;
        }
    }
    return cells;
}

int32_t an_layer_at(const struct store *store, const struct cells *cells, uint64_t row)
{
    if (store->layout == LAYOUT_C)
        return (int32_t)an_integer(cells, row, NO_LAYER);
    return an_cell(cells, row).missing ? NO_LAYER : an_layer_find(store, an_text(cells, row));
}

static bool read_dictionary(struct store *store, struct error *err)
{
    struct buffer storage = {0};
    struct buffer spelled = {0};
    struct span text = span_of("");
    bool ok = !an_bundle_find(&store->bundle, LAYER_DICTIONARY) ||
              an_json_load(&store->bundle, LAYER_DICTIONARY, &storage, &text, err);
    struct span rest = json_span_inside(ok ? json_span_get(text, "layers") : span_of(""));
    int32_t count = 0;
    for (struct span layer; ok && json_span_next(&rest, NULL, &layer); count++) {
        spelled.size = 0;
        an_layer_spell(layer, &spelled);
        ok = buffer_ok(&spelled, err) &&
             dictionary_add(store->layers, count, buffer_span(&spelled), err);
    }
    buffer_free(&spelled);
    buffer_free(&storage);
    return ok && (count > 0 || dictionary_add(store->layers, 0, span_of("[\"_\"]"), err));
}

static bool gather(struct store *store, enum table_name table, const char *name, struct error *err)
{
    const struct cells *cells = an_layer_cells(store, table, name, err);
    struct buffer spelled = {0};
    bool ok = cells;
    for (uint64_t row = 0; ok && row < cells->rows; row++) {
        int32_t code;
        spelled.size = 0;
        an_layer_spell(an_text(cells, row), &spelled);
        ok = buffer_ok(&spelled, err) &&
             dictionary_intern(store->layers, buffer_span(&spelled), &code, err);
    }
    buffer_free(&spelled);
    return ok;
}

static bool count_aspects(struct store *store, struct error *err)
{
    if (!an_bundle_find(&store->bundle, LAYER_METADATA))
        return true;
    struct buffer storage = {0};
    struct span text;
    bool ok = an_json_load(&store->bundle, LAYER_METADATA, &storage, &text, err);
    struct span rest = json_span_inside(ok ? json_span_get(text, "aspects") : span_of(""));
    for (struct span aspect; json_span_next(&rest, NULL, &aspect);)
        store->aspects++;
    buffer_free(&storage);
    return ok;
}

bool an_layers_open(struct store *store, struct error *err)
{
    if (!(store->layers = dictionary_new(err)) || !count_aspects(store, err))
        return false;
    store->split = store->aspects > 0 && store->layout == LAYOUT_C;
    if (store->layout == LAYOUT_C)
        return read_dictionary(store, err);
    return store->aspects == 0 || (gather(store, TABLE_PRESENCE, "layer", err) &&
                                   gather(store, TABLE_EDGE_LAYERS, "layer_1", err) &&
                                   gather(store, TABLE_EDGE_LAYERS, "layer_2", err));
}

static struct span coordinate_of(struct span layer, size_t aspect)
{
    struct span rest = json_span_inside(layer);
    struct span item = {0};
    for (size_t i = 0; i <= aspect; i++)
        json_span_next(&rest, NULL, &item);
    return item;
}

/* Adds to `list`, which lacks its brackets, the coordinates that it does not hold yet. */
static bool extend_aspect(struct buffer *list, size_t aspect, const struct dictionary *layers,
                          size_t first_new, struct error *err)
{
    struct dictionary *known = dictionary_new(err);
    int32_t code;
    bool ok =
        known && buffer_ok(list, err) && dictionary_intern(known, span_of("\"_\""), &code, err);
    for (struct span rest = buffer_span(list), item; ok && json_span_next(&rest, NULL, &item);)
        ok = dictionary_intern(known, item, &code, err);
    for (size_t i = first_new; ok && i < dictionary_count(layers); i++) {
        struct span coordinate = coordinate_of(dictionary_at(layers, i).label, aspect);
        if (dictionary_code(known, coordinate, &code))
            continue;
        buffer_add_text(list, list->size > 0 ? "," : "");
        buffer_add(list, coordinate.data, coordinate.size);
        ok = dictionary_intern(known, coordinate, &code, err);
    }
    release(known);
    return ok && buffer_ok(list, err);
}

static bool declare_in_aspect(struct buffer *metadata, size_t aspect,
                              const struct dictionary *layers, size_t first_new, struct error *err)
{
    struct buffer storage = {0};
    struct buffer list = {0};
    struct span document = buffer_span(metadata);
    struct span name =
        json_span_string(coordinate_of(json_span_get(document, "aspects"), aspect), &storage);
    struct span rest = json_span_inside(json_span_get(document, "elem_layers"));
    bool ok = true;
    for (struct span key, declared; json_span_next(&rest, &key, &declared);) {
        if (!json_span_string_is(key, name) || !json_span_is(declared, '['))
            continue;
        an_layer_spell(declared, &list);
        struct buffer inside = {.failed = list.failed};
        struct span items = json_span_inside(buffer_span(&list));
        buffer_add(&inside, items.data, items.size);
        ok = extend_aspect(&inside, aspect, layers, first_new, err);
        if (ok && inside.size > items.size)
            an_json_splice(metadata, json_span_inside(declared), buffer_span(&inside));
        buffer_free(&inside);
        break;
    }
    buffer_free(&list);
    buffer_free(&storage);
    return ok && buffer_ok(metadata, err);
}

static bool write_metadata(const struct store *store, const struct dictionary *layers,
                           struct bundle *bundle, struct error *err)
{
    struct buffer text = {0};
    bool ok = an_json_edit(&store->bundle, LAYER_METADATA, &text, err);
    for (size_t aspect = 0; ok && aspect < store->aspects; aspect++)
        ok = declare_in_aspect(&text, aspect, layers, dictionary_count(store->layers), err);
    ok = ok && an_bundle_write(bundle, LAYER_METADATA, &text, err);
    buffer_free(&text);
    return ok;
}

static bool write_dictionary(const struct store *store, const struct dictionary *layers,
                             struct bundle *bundle, struct error *err)
{
    struct buffer text = {0};
    struct buffer list = {0};
    for (size_t i = 0; i < dictionary_count(layers); i++) {
        struct span layer = dictionary_at(layers, i).label;
        buffer_add_text(&list, i > 0 ? ", " : "[");
        buffer_add(&list, layer.data, layer.size);
    }
    buffer_add_char(&list, ']');
    bool ok = buffer_ok(&list, err) && an_json_edit(&store->bundle, LAYER_DICTIONARY, &text, err);
    if (ok)
        an_json_set(&text, "layers", buffer_span(&list));
    ok = ok && an_bundle_write(bundle, LAYER_DICTIONARY, &text, err);
    buffer_free(&list);
    buffer_free(&text);
    return ok;
}

bool an_layers_write(const struct store *store, const struct dictionary *layers,
                     struct bundle *bundle, struct error *err)
{
    return dictionary_count(layers) == dictionary_count(store->layers) ||
           (write_metadata(store, layers, bundle, err) &&
            (store->layout != LAYOUT_C || write_dictionary(store, layers, bundle, err)));
}
