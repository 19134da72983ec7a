/*
 * Some files number sources and targets separately, so that one id stands for two nodes: KONECT's
 * bipartite graphs, matrices that are not square, Neo4j's id spaces. Each set is called a side.
 */
#include "formats/csv/build.h"

#include "model/edit/attribute.h"

#define SIDE_ATTRIBUTE "side"

static void add_marked_row(struct row_maker *rows, const struct csv_sheet *sheet,
                           const struct table_row *row)
{
    struct span rest = row->rest;
    for (size_t column = 0, count = text_count(rest, '\t') + 1; column < count; column++) {
        struct span cell = text_cut(&rest, '\t');
        for (size_t key = 0; key < csv_sheet_key_count(sheet); key++) {
            struct span side = sheet->claims.sides[key];
            if (column == sheet->table.keys[key] && side.size > 0) {
                buffer_add(&rows->text, side.data, side.size);
                buffer_add_text(&rows->text, SIDE_SEPARATOR);
                cell = text_trim(cell);
            }
        }
        buffer_add(&rows->text, cell.data, cell.size);
        buffer_add_char(&rows->text, '\t');
    }
    row_maker_end_row(rows, row->line);
}

static bool mark_rows(struct csv_sheet *sheet, struct error *err)
{
    struct row_maker rows = {0};
    for (size_t i = 0; i < sheet->table.row_count; i++)
        add_marked_row(&rows, sheet, &sheet->table.rows[i]);
    /* The names of the sides may be in the old text. */
    sheet->unmarked = sheet->table.storage;
    sheet->table.storage = (struct buffer){0};
    return row_maker_finish(&rows, true, &sheet->table, err);
}

bool sides_mark_ids(struct csv_sheet *edges, struct csv_sheet *nodes, struct error *err)
{
    struct span *sides = edges->claims.sides;
    struct span listed = nodes->claims.sides[0];
    if (span_equal(sides[0], sides[1]) &&
        (sides[0].size == 0 || listed.size == 0 || span_equal(sides[0], listed))) {
        sides[0] = sides[1] = span_of("");
        return true;
    }
    return mark_rows(edges, err) && (listed.size == 0 || mark_rows(nodes, err));
}

struct marked_ids {
    const struct column *ids;
    const struct span *sides;
};

static bool has_mark(struct span id, struct span side)
{
    return side.size > 0 && id.size > side.size && memcmp(id.data, side.data, side.size) == 0 &&
           span_starts_with(span_after(id, side.size), SIDE_SEPARATOR);
}

static bool read_sides(const void *context, size_t index, struct entries *out, struct error *err)
{
    const struct marked_ids *marked = context;
    struct block *ids = column_block(marked->ids, index, err);
    if (!ids)
        return false;
    for (uint32_t row = 0; row < ids->rows; row++) {
        struct cell id = block_cell(ids, row);
        out->rows[row].text = span_of("");
        for (size_t side = 0; side < 2; side++) {
            if (has_mark((struct span){id.data, id.size}, marked->sides[side]))
                out->rows[row].text = marked->sides[side];
        }
    }
    release(ids);
    return true;
}

bool sides_add_attribute(struct graph *graph, const struct csv_sheet *edges, struct error *err)
{
    struct marked_ids marked = {graph->scopes[SCOPE_NODES].ids, edges->claims.sides};
    if (!marked.ids || span_equal(marked.sides[0], marked.sides[1]) ||
        graph_attribute(graph, SCOPE_NODES, SIDE_ATTRIBUTE))
        return true;
    struct column *like = column_filled(IDS_TYPE, 0, (struct cell){0}, err);
    struct edit_target target = {FORM_TABLE, SCOPE_NODES, SIDE_ATTRIBUTE, .like = like};
    struct entry_source source = {read_sides, &marked, .style = STYLE_CELL};
    bool ok = like && attribute_fill(graph, &target, source, NULL, err);
    release(like);
    return ok;
}
