#include "formats/csv/columns.h"

#include "formats/csv/numerals.h"
#include "model/edit/attribute.h"
#include "model/edit/ids.h"
#include "model/edit/table_text.h"
#include "model/escape.h"
#include "model/progress.h"

#include <errno.h>

struct reading {
    const struct sheet *sheet;
    const uint32_t *rows;
    uint64_t slots;
    struct numerals numerals;
};

static bool rewrite_numbers(struct entries *entries, char decimal_mark, struct error *err)
{
    size_t total = 0;
    for (uint32_t i = 0; i < BLOCK_ROWS; i++)
        total += entries->rows[i].text.size;
    char *out = buffer_room(&entries->storage, total);
    if (!out)
        return error_memory(err);
    for (struct entry *entry = entries->rows; entry < entries->rows + BLOCK_ROWS; entry++) {
        struct span cell = entry->text.data ? text_trim(entry->text) : span_of("");
        char *end = numerals_rewrite(out, cell, decimal_mark);
        entry->text =
            numerals_is_gap(cell) ? (struct span){0} : (struct span){out, (size_t)(end - out)};
        out = end;
    }
    return true;
}

static bool read_cells(const void *context, size_t index, struct entries *out, struct error *err)
{
    const struct reading *reading = context;
    for (uint32_t i = 0; i < rows_in_block(reading->slots, index); i++) {
        size_t slot = index * BLOCK_ROWS + i;
        size_t row = reading->rows ? reading->rows[slot] : slot;
        if (row == NOT_LISTED)
            continue;
        struct span cell = sheet_cell(reading->sheet, row);
        if (!span_equal(cell, span_of(SHEET_MISSING)))
            out->rows[i] = (struct entry){cell, .line = reading->sheet->rows[row].line};
    }
    return reading->numerals.is_text || rewrite_numbers(out, reading->numerals.decimal_mark, err);
}

static bool fill(struct graph *graph, const struct reading *reading, const char *name,
                 struct error *err)
{
    const struct sheet *sheet = reading->sheet;
    struct column *like = NULL;
    if (reading->numerals.is_text && !(like = column_filled(IDS_TYPE, 0, (struct cell){0}, err)))
        return false;
    struct edit_target target = {FORM_TABLE, sheet->scope, name, .like = like};
    struct entry_source source = {.read = read_cells, .context = reading, .style = STYLE_CELL};
    bool ok = attribute_fill(graph, &target, source, NULL, err) ||
              sheet_refuse(sheet, err->line ? err->line : sheet->header_line, err);
    release(like);
    return ok;
}

static bool add_attribute(struct graph *graph, struct reading *reading, const char *name,
                          struct error *err)
{
    const struct sheet *sheet = reading->sheet;
    if (graph_attribute(graph, sheet->scope, name)) {
        error_set(err, EINVAL, "two columns are headed %s; rename or remove one",
                  QUOTE(name, strlen(name)));
        return sheet_refuse(sheet, sheet->header_line, err);
    }
    if (!numerals_survey(sheet, name, &reading->numerals, err) || !fill(graph, reading, name, err))
        return false;
    if (reading->numerals.is_text ||
        graph_attribute(graph, sheet->scope, name)->type.kind != KIND_STRING)
        return true;
    notice(sheet->options->notices,
           "%s: column %s is kept as text, because no one type holds all its values exactly",
           sheet->name, QUOTE(name, strlen(name)));
    graph_drop_attribute(graph, sheet->scope, name);
    reading->numerals.is_text = true;
    return fill(graph, reading, name, err);
}

/* A first column may be row numbers; any other without a heading must be empty. */
static bool check_unnamed(const struct sheet *sheet, size_t column, struct error *err)
{
    bool counts_rows = true;
    for (size_t row = 0; row < sheet->row_count; row++) {
        struct span cell = sheet_cell(sheet, row);
        uint64_t number = row;
        if (!text_blank(cell) && (column > 0 || !id_parse(cell, &number, err))) {
            error_set(err, EINVAL, "cell %zu, %s, has no heading; name its column", column + 1,
                      QUOTE(cell.data, cell.size));
            return sheet_refuse(sheet, sheet->rows[row].line, err);
        }
        counts_rows &= number == row || number == row + 1;
    }
    if (!counts_rows)
        notice(sheet->options->notices,
               "%s: the first column has no heading, so it is left out as row numbers",
               sheet->name);
    return true;
}

/* Gephi writes Weight, and the formats know an edge's weight only in lower case. */
static bool stands_for_weight(const struct sheet *sheet, struct span heading)
{
    if (sheet->scope != SCOPE_EDGES || !text_is(heading, "weight"))
        return false;
    size_t alike = 0;
    for (struct span header = sheet->header; header.size > 0;)
        alike += text_is(text_trim(text_cut(&header, '\t')), "weight");
    return alike == 1;
}

static bool add_column(struct graph *graph, struct reading *reading, size_t column,
                       struct span heading, struct error *err)
{
    const struct sheet *sheet = reading->sheet;
    if (column == sheet->keys[0] || column == sheet->keys[sheet_key_count(sheet) - 1])
        return true;
    if (table_is_unnamed(heading))
        return check_unnamed(sheet, column, err);
    struct buffer name = {0};
    escape_undo(&name, stands_for_weight(sheet, heading) ? span_of("weight") : heading,
                ESCAPE_PLAIN);
    bool ok =
        buffer_text(&name) ? add_attribute(graph, reading, name.data, err) : error_memory(err);
    buffer_free(&name);
    return ok;
}

bool csv_add_attributes(struct graph *graph, struct sheet *sheet, const uint32_t *rows,
                        struct error *err)
{
    struct reading reading = {sheet, rows, .slots = graph->scopes[sheet->scope].slots};
    struct span header = sheet->header;
    for (size_t column = 0; !text_blank(header); column++) {
        progress_report("reading columns", sheet->header.size - header.size, sheet->header.size);
        if (column > 0)
            sheet_next_column(sheet);
        if (!add_column(graph, &reading, column, text_trim(text_cut(&header, '\t')), err))
            return false;
    }
    return true;
}
