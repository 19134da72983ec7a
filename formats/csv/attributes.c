/* Turns a sheet's columns, other than its ids, into attributes. */
#include "formats/csv/build.h"

#include "model/base/progress.h"
#include "model/edit/attribute.h"
#include "model/edit/ids.h"
#include "model/graph/defaults.h"

#include <errno.h>

struct reading {
    const struct csv_sheet *sheet;
    const uint32_t *rows;
    const struct elements *elements;
};

static bool read_cells(const void *context, size_t index, struct entries *out, struct error *err)
{
    const struct reading *reading = context;
    const struct table *table = &reading->sheet->table;
    struct block *present = column_block(reading->elements->present, index, err);
    if (!present)
        return false;
    for (uint32_t i = 0; i < present->rows; i++) {
        size_t slot = index * BLOCK_ROWS + i;
        size_t number = reading->rows ? reading->rows[slot] : slot;
        struct table_row unlisted = {.line = (uint32_t)table->header_line};
        const struct table_row *row = number == NOT_LISTED ? &unlisted : &table->rows[number];
        if (present->data[i])
            out->rows[i] =
                (struct entry){table_row_cell(row), row->line, .absent = table_row_has_ended(row)};
    }
    release(present);
    return true;
}

/*
 * Without --lossy, gaps are filled as in an edit, and what would fit the format as text is typed
 * only if it still fits. convert_graph lists whatever else the format cannot hold.
 */
static struct rules rules_for(const struct csv_sheet *sheet)
{
    const struct rules *target = sheet->options->target;
    bool lossy = sheet->options->lossy;
    struct rules rules = import_rules;
    if (sheet->was_text && !lossy)
        rules.allow_attribute = target->allow_attribute;
    if (!lossy)
        rules.allow_missing = target->allow_missing;
    return rules;
}

static bool add_attribute(struct graph *graph, const struct reading *reading, const char *name,
                          struct type type, struct error *err)
{
    const struct csv_sheet *sheet = reading->sheet;
    if (graph_attribute(graph, sheet->scope, name)) {
        error_set(err, EINVAL, "two columns are headed %s; rename or remove one",
                  QUOTE(name, strlen(name)));
        return csv_sheet_refuse(sheet, sheet->table.header_line, err);
    }
    struct rules rules = rules_for(sheet);
    struct column *plain = NULL;
    if (type.dimension == 0 && !reading->rows &&
        !csv_read_plain_numbers(sheet, name, &rules, &plain, err))
        return false;
    if (plain)
        return attribute_put(graph, sheet->scope, name, plain, true, err);
    struct column *like = NULL;
    if (type.dimension > 0 && !(like = column_filled(type, 0, default_cell(name, type, NULL), err)))
        return false;
    const struct import_options *options = sheet->options;
    struct text_origin origin = {
        sheet->name,           options->notices, sheet->table.separator,
        options->decimal_mark, .imported = true, .no_vectors = !options->escaped};
    struct edit_target target = {FORM_TABLE, sheet->scope, name, .like = like};
    struct entry_source source = {read_cells, reading, STYLE_CELL, .origin = &origin};
    bool ok = attribute_fill(graph, &target, source, &rules, err);
    release(like);
    if (!ok && err->code == EINVAL)
        error_prefix(err, "column %s: ", QUOTE(name, strlen(name)));
    return ok || csv_sheet_refuse(sheet, err->line ? err->line : sheet->table.header_line, err);
}

static bool counts_rows(const struct table *table)
{
    for (size_t row = 0; row < table->row_count; row++) {
        uint64_t number = row;
        struct span cell = table_row_cell(&table->rows[row]);
        if (!text_blank(cell) &&
            (!id_parse(cell, &number, &(struct error){0}) || (number != row && number != row + 1)))
            return false;
    }
    return true;
}

static bool add_column(struct graph *graph, const struct reading *reading, size_t column,
                       struct error *err)
{
    const struct csv_sheet *sheet = reading->sheet;
    const struct heading *heading = &sheet->header.headings[column];
    if (heading->role == ROLE_ROW_NUMBER && !counts_rows(&sheet->table))
        notice(sheet->options->notices,
               "%s: the first column has no heading, so it is left out as row numbers",
               sheet->name);
    if (heading->role == ROLE_IGNORED && !counts_rows(&sheet->table))
        notice(sheet->options->notices, "%s: column %zu, %s, is left out", sheet->name, column + 1,
               QUOTE(heading->name, strlen(heading->name)));
    return !heading->name || heading->role == ROLE_IGNORED ||
           add_attribute(graph, reading, heading->name, sheet->types[column], err);
}

bool csv_add_attributes(struct graph *graph, struct csv_sheet *sheet, const uint32_t *rows,
                        struct error *err)
{
    struct reading reading = {sheet, rows, &graph->scopes[sheet->scope]};
    for (size_t column = 0; column < sheet->header.count; column++) {
        const struct heading *heading = &sheet->header.headings[column];
        progress_report("reading columns", column, sheet->header.count);
        if (!heading->name && heading->role != ROLE_ROW_NUMBER)
            continue;
        table_go_to_column(&sheet->table, column);
        if (!add_column(graph, &reading, column, err))
            return false;
    }
    return true;
}
