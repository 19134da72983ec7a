#include "fs/content/row_text.h"

#include "model/base/cache.h"
#include "model/base/number.h"
#include "model/edit/table_header.h"
#include "model/graph/edge_scan.h"
#include "model/query/derived.h"
#include "model/values/id_print.h"
#include "model/values/id_texts.h"
#include "model/values/value_print.h"

#include <stdlib.h>

#define SPARSE_SHARE 64
#define END_SIZES_INDEX ((uint64_t)1 << 48) /* in the cache, under the serial of the endpoints */

/* The size of each block's ends as numbers, or 0. edges/list and table.tsv count them only once. */
struct end_sizes {
    struct shared shared;
    uint64_t present; /* the serial of that column */
    _Atomic uint32_t of_block[];
};

static unsigned escape_place_of(const struct row_text *rows)
{
    return rows->table ? ESCAPE_CELL_START : ESCAPE_PLAIN;
}

static bool add_table_columns(struct row_text *rows, enum scope scope,
                              const struct elements *elements, struct buffer *header,
                              struct error *err)
{
    size_t *order = name_schema_order(elements, err);
    if (!order)
        return false;
    for (size_t i = 0; i < elements->attribute_count; i++)
        rows->columns[rows->column_count++] = retain(elements->attributes[order[i]].column);
    free(order);
    return table_header_print(header, elements, scope, err);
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
        .keeps_blocks = elements->count < elements->slots / SPARSE_SHARE,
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
    rows->keeps_blocks = rows->keeps_blocks || rows->node_texts;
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

/* One block of each column that the file shows. */
struct row_blocks {
    uint64_t first_slot;
    struct block *present;
    struct block *endpoints;
    struct block **values; /* NULL if no row is present */
    struct id_printer ids;
    struct id_printer nodes;
};

/* Close them even if this fails. */
static bool open_blocks(struct row_blocks *blocks, const struct row_text *rows, size_t index,
                        bool with_ends, struct error *err)
{
    unsigned place = escape_place_of(rows);
    *blocks = (struct row_blocks){
        .first_slot = (uint64_t)index * BLOCK_ROWS,
        .present = column_block(rows->present, index, err),
        .ids = {.reader.ids = rows->ids, .place = place, .err = err},
        .nodes = {.reader.ids = rows->node_ids,
                  .hyper_ends = rows->hyper_ends,
                  .place = place,
                  .err = err},
    };
    if (!blocks->present)
        return false;
    /* Most blocks of a narrow view have no row, and then their columns need not be loaded. */
    if (!memchr(blocks->present->data, 1, blocks->present->rows))
        return true;
    if (!(blocks->values = calloc(rows->column_count + 1, sizeof(struct block *))))
        return error_memory(err);
    bool keep = rows->keeps_blocks;
    bool ok = !with_ends || (blocks->endpoints = (keep ? edge_scan_block : column_block_once)(
                                 rows->endpoints, index, err));
    for (size_t i = 0; ok && i < rows->column_count; i++)
        ok = (blocks->values[i] =
                  (keep ? column_block_in_pass : column_block_once)(rows->columns[i], index, err));
    return ok;
}

/* False if an id could not be read. */
static bool close_blocks(struct row_blocks *blocks)
{
    for (size_t i = 0; blocks->values && blocks->values[i]; i++)
        release(blocks->values[i]);
    free(blocks->values);
    release(blocks->endpoints);
    release(blocks->present);
    bool ok = id_printer_finish(&blocks->ids);
    return id_printer_finish(&blocks->nodes) && ok;
}

static void print_rows(struct buffer *out, const struct row_text *rows, struct row_blocks *blocks)
{
    const struct block *present = blocks->present;
    const struct block *endpoints = blocks->endpoints;
    if (!rows->shows_ids && !endpoints) {
        value_print_lines(out, blocks->values[0], present->data, rows->columns[0]->dictionary);
        return;
    }
    for (uint32_t row = 0; row < present->rows; row++) {
        if (!present->data[row])
            continue;
        if (rows->shows_ids)
            id_print(out, &blocks->ids, blocks->first_slot + row, '\t');
        if (endpoints) {
            struct endpoints pair = endpoints_of_row(endpoints, row);
            if (rows->node_texts)
                id_texts_prefetch(rows->node_texts, endpoints, row);
            print_end(out, rows->node_texts, &blocks->nodes, pair.source);
            print_end(out, rows->node_texts, &blocks->nodes, pair.target);
        }
        for (size_t i = 0; i < rows->column_count; i++)
            value_print_cell(out, blocks->values[i], row, rows->columns[i]->dictionary);
        if (out->failed)
            break;
        out->data[out->size - 1] = '\n';
    }
}

bool row_text_print(struct buffer *out, const struct row_text *rows, size_t block,
                    struct error *err)
{
    struct row_blocks blocks;
    bool ok = open_blocks(&blocks, rows, block, rows->endpoints, err);
    if (ok && blocks.values)
        print_rows(out, rows, &blocks);
    return close_blocks(&blocks) && ok && buffer_ok(out, err);
}

/* With its separator. 0 if it has to be printed to tell. */
static inline size_t size_of_end(const struct row_text *rows, uint64_t end)
{
    if (rows->node_texts)
        return end < rows->node_texts->slots ? rows->node_texts->sizes[end] : 0;
    return !rows->node_ids && end < FIRST_HYPER_END ? number_size_u64(end) + 1 : 0;
}

/* These two return the size of what they can count, and print the other cells into `rest`. */
static uint64_t count_ids(struct buffer *rest, const struct row_text *rows,
                          struct row_blocks *blocks)
{
    const struct block *present = blocks->present;
    uint64_t first = blocks->first_slot;
    size_t digits = number_size_u64(first);
    bool alike = digits == number_size_u64(first + present->rows - 1);
    if (alike && !rows->ids && !memchr(present->data, 0, present->rows))
        return present->rows * (digits + 1);
    uint64_t size = 0;
    for (uint32_t row = 0; row < present->rows; row++) {
        if (present->data[row] && rows->ids)
            id_print(rest, &blocks->ids, first + row, '\t');
        else if (present->data[row])
            size += (alike ? digits : number_size_u64(first + row)) + 1;
    }
    return size;
}

static uint64_t count_ends(struct buffer *rest, const struct row_text *rows,
                           struct row_blocks *blocks)
{
    const struct block *present = blocks->present;
    const uint64_t *ends = (const void *)blocks->endpoints->data;
    uint64_t size = 0;
    for (size_t i = 0; i < (size_t)present->rows * 2; i++) {
        if (!present->data[i / 2])
            continue;
        size_t counted = size_of_end(rows, ends[i]);
        if (counted == 0)
            id_print_end(rest, &blocks->nodes, ends[i], '\t');
        size += counted;
    }
    return size;
}

/* A column at a time, which makes for shorter loops than a row at a time. */
static uint64_t count_ids_and_values(struct buffer *rest, const struct row_text *rows,
                                     struct row_blocks *blocks)
{
    uint64_t size = rows->shows_ids ? count_ids(rest, rows, blocks) : 0;
    for (size_t i = 0; i < rows->column_count; i++)
        size +=
            value_count_lines(rest, blocks->values[i], blocks->present->data,
                              rows->columns[i]->dictionary, rows->table ? STYLE_CELL : STYLE_LINE);
    return size;
}

/* NULL where they are not kept. */
static struct end_sizes *end_sizes_of(const struct row_text *rows)
{
    if (!rows->endpoints || rows->node_ids || rows->hyper_ends)
        return NULL;
    struct end_sizes *sizes = cache_find(rows->endpoints->serial, END_SIZES_INDEX);
    if (sizes && sizes->present == rows->present->serial)
        return sizes;
    release(sizes);
    struct error ignored;
    size_t bytes = sizeof *sizes + blocks_for(rows->endpoints->slots) * sizeof *sizes->of_block;
    if (bytes > cache_limit() / 2 || !(sizes = shared_new(bytes, free, &ignored)))
        return NULL;
    sizes->present = rows->present->serial;
    cache_put(rows->endpoints->serial, END_SIZES_INDEX, sizes, bytes);
    return sizes;
}

bool row_text_measure(const struct row_text *rows, size_t block, uint64_t *size, struct error *err)
{
    struct row_blocks blocks;
    struct buffer rest = {0};
    struct end_sizes *known = end_sizes_of(rows);
    *size = known ? known->of_block[block] : 0;
    bool ok = open_blocks(&blocks, rows, block, rows->endpoints && *size == 0, err);
    if (ok && blocks.endpoints) {
        *size = count_ends(&rest, rows, &blocks);
        if (known && !rest.failed)
            known->of_block[block] = (uint32_t)(*size + rest.size);
    }
    if (ok && blocks.values)
        *size += count_ids_and_values(&rest, rows, &blocks);
    *size += rest.size;
    ok = close_blocks(&blocks) && ok && buffer_ok(&rest, err);
    release(known);
    buffer_free(&rest);
    return ok;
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
