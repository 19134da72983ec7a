#include "fs/content/row_text.h"

#include "model/query/derived.h"
#include "model/values/id_print.h"
#include "model/values/id_texts.h"
#include "model/values/value_print.h"

#include <stdlib.h>

static unsigned escape_place_of(const struct row_text *rows)
{
    return rows->table ? ESCAPE_CELL_START : ESCAPE_PLAIN;
}

static bool add_table_columns(struct row_text *rows, enum scope scope,
                              const struct elements *elements, struct buffer *header,
                              struct error *err)
{
    size_t *order = NULL;
    if (elements->attribute_count > 0 && !(order = name_schema_order(elements, err)))
        return false;
    buffer_add_text(header, scope == SCOPE_EDGES ? "id\tsource\ttarget" : "id");
    for (size_t i = 0; i < elements->attribute_count; i++) {
        const struct attribute *attribute = &elements->attributes[order[i]];
        rows->columns[rows->column_count++] = retain(attribute->column);
        buffer_add_char(header, '\t');
        name_print_header(header, scope, attribute->name);
    }
    buffer_add_char(header, '\n');
    free(order);
    return buffer_ok(header, err);
}

bool row_text_init(struct row_text *rows, const struct place *place, const struct graph *graph,
                   struct buffer *header, struct error *err)
{
    const struct elements *elements = &graph->scopes[place->scope];
    bool table = place->kind == PLACE_TABLE;
    bool shows_endpoints = place->kind == PLACE_LIST || (table && place->scope == SCOPE_EDGES);
    bool shows_ids = table || place->kind == PLACE_IDS;
    *rows = (struct row_text){
        .present = retain(elements->present),
        .endpoints = shows_endpoints ? retain(graph->endpoints) : NULL,
        .node_ids = shows_endpoints ? retain(graph->scopes[SCOPE_NODES].ids) : NULL,
        .hyper_ends = shows_endpoints ? retain(graph->hyper_ends) : NULL,
        .shows_ids = shows_ids,
        .ids = shows_ids ? retain(elements->ids) : NULL,
        .table = table,
        .columns = calloc(table ? elements->attribute_count + 1 : 1, sizeof(struct column *)),
    };
    if (!rows->columns)
        return error_memory(err);
    if (rows->node_ids && elements->count > BLOCK_ROWS && elements->count > rows->node_ids->slots)
        rows->node_texts = id_texts_of(rows->node_ids, escape_place_of(rows));
    const struct attribute *attribute = place_attribute(place, graph);
    if (attribute)
        rows->columns[rows->column_count++] = retain(attribute->column);
    if (place->kind == PLACE_DERIVED_COLUMN)
        return (rows->columns[rows->column_count++] = derived_column(graph, place->slot, err));
    return !table || add_table_columns(rows, place->scope, elements, header, err);
}

void row_text_free(struct row_text *rows)
{
    release(rows->present);
    release(rows->endpoints);
    release(rows->node_ids);
    release(rows->node_texts);
    release(rows->hyper_ends);
    release(rows->ids);
    for (size_t i = 0; i < rows->column_count; i++)
        release(rows->columns[i]);
    free(rows->columns);
}

static inline void print_end(struct buffer *out, const struct id_texts *texts,
                             struct id_printer *printer, uint64_t end)
{
    if (!texts || !id_texts_print(out, texts, end))
        id_print_end(out, printer, end, '\t');
}

static bool print_rows(struct buffer *out, const struct row_text *rows, uint64_t first_slot,
                       const struct block *present, const struct block *endpoints,
                       struct block *const *values, struct error *err)
{
    if (!rows->shows_ids && !endpoints) {
        value_print_lines(out, values[0], present->data, rows->columns[0]->dictionary);
        return true;
    }
    unsigned place = escape_place_of(rows);
    struct id_printer ids = {.reader.ids = rows->ids, .place = place, .err = err};
    struct id_printer nodes = {
        .reader.ids = rows->node_ids, .hyper_ends = rows->hyper_ends, .place = place, .err = err};
    for (uint32_t row = 0; row < present->rows; row++) {
        if (!present->data[row])
            continue;
        if (rows->shows_ids)
            id_print(out, &ids, first_slot + row, '\t');
        if (endpoints) {
            const uint64_t *pair = block_cell(endpoints, (size_t)row * 2).data;
            if (rows->node_texts)
                id_texts_prefetch(rows->node_texts, endpoints, row);
            print_end(out, rows->node_texts, &nodes, pair[0]);
            print_end(out, rows->node_texts, &nodes, pair[1]);
        }
        for (size_t i = 0; i < rows->column_count; i++) {
            value_print(out, values[i], row, rows->columns[i]->dictionary, STYLE_CELL);
            buffer_add_char(out, '\t');
        }
        if (out->failed)
            break;
        out->data[out->size - 1] = '\n';
    }
    bool ok = id_printer_finish(&ids);
    return id_printer_finish(&nodes) && ok;
}

bool row_text_print(struct buffer *out, const struct row_text *rows, size_t block,
                    struct error *err)
{
    struct block **values = calloc(rows->column_count + 1, sizeof(struct block *));
    if (!values)
        return error_memory(err);
    struct block *present = column_block(rows->present, block, err);
    struct block *endpoints = NULL;
    bool ok = present;
    /* Most blocks of a narrow view have no row, and then their columns need not be loaded. */
    if (ok && !memchr(present->data, 1, present->rows)) {
        release(present);
        free(values);
        return true;
    }
    if (ok && rows->endpoints)
        ok = (endpoints = column_block_once(rows->endpoints, block, err));
    for (size_t i = 0; ok && i < rows->column_count; i++)
        ok = (values[i] = column_block_once(rows->columns[i], block, err));
    ok = ok && print_rows(out, rows, (uint64_t)block * BLOCK_ROWS, present, endpoints, values, err);
    for (size_t i = 0; i < rows->column_count; i++)
        release(values[i]);
    free(values);
    release(endpoints);
    release(present);
    return ok && buffer_ok(out, err);
}

bool row_text_same(const struct row_text *a, const struct row_text *b, size_t block)
{
    if (a->column_count != b->column_count || !column_block_same(a->present, b->present, block) ||
        (a->endpoints && !column_block_same(a->endpoints, b->endpoints, block)) ||
        ((a->ids || b->ids) && !column_block_same(a->ids, b->ids, block)) ||
        !ids_agree(a->node_ids, b->node_ids))
        return false;
    for (size_t i = 0; i < a->column_count; i++) {
        const struct column *left = a->columns[i];
        const struct column *right = b->columns[i];
        if (!type_equal(left->type, right->type) || left->dictionary != right->dictionary ||
            !column_block_same(left, right, block))
            return false;
    }
    return true;
}
