#include "formats/csv/sheet.h"

#include "formats/csv/decode.h"
#include "formats/csv/numerals.h"
#include "formats/csv/start.h"
#include "model/edit/table_text.h"
#include "model/encoding.h"
#include "model/progress.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>

bool sheet_refuse(const struct sheet *sheet, uint64_t line, struct error *err)
{
    return err->code == EINVAL && error_prefix(err, "%s:%" PRIu64 ": ", sheet->name, line);
}

static size_t count_cells(struct span row)
{
    while (row.size > 0 && text_is_space(row.data[row.size - 1]))
        row.size--;
    size_t count = 1;
    for (size_t at = 0; at < row.size; at++)
        count += row.data[at] == '\t';
    return count;
}

static struct span cell_at(struct span row, size_t index)
{
    for (; index > 0; index--)
        text_cut(&row, '\t');
    return text_cut(&row, '\t');
}

/* Edge lists without a header have the weight third, if anything. */
static void make_header(struct sheet *sheet, struct span first)
{
    bool weighted = numerals_is_number(text_trim(cell_at(first, 2)));
    buffer_add_text(&sheet->made_header, "source\ttarget");
    for (size_t column = 3, count = count_cells(first); column <= count; column++) {
        if (column == 3 && weighted)
            buffer_add_text(&sheet->made_header, "\tweight");
        else
            buffer_printf(&sheet->made_header, "\tcolumn%zu", column);
    }
    sheet->header = buffer_span(&sheet->made_header);
    if (!sheet->options->no_header)
        notice(sheet->options->notices, "%s:%" PRIu64 ": there is no header, so this is an edge%s",
               sheet->name, sheet->header_line,
               weighted ? ", and its third cell is its weight" : "");
}

/* What files joined by cat have in their midst. */
static bool repeats_header(const struct sheet *sheet, struct span row)
{
    if (span_starts_with(row, UTF8_MARK))
        row = span_after(row, strlen(UTF8_MARK));
    return sheet->made_header.size == 0 && span_equal(row, sheet->header);
}

static bool is_comment_among_nodes(struct span line, char separator)
{
    (void)separator;
    return csv_is_comment(line);
}

static bool is_comment_among_edges(struct span line, char separator)
{
    return csv_is_comment(line) || !text_has(line, separator);
}

static bool is_comment_among_numbers(struct span line, char separator)
{
    (void)line, (void)separator;
    return true;
}

static comment_test *comment_test_for(const struct sheet *sheet, const struct table_start *start)
{
    if (sheet->scope == SCOPE_NODES)
        return is_comment_among_nodes;
    return start->has_numbers ? is_comment_among_numbers : is_comment_among_edges;
}

static bool check_row(const struct sheet *sheet, struct span row, size_t width, struct error *err)
{
    size_t count = count_cells(row);
    if (count > width) {
        struct span cell = cell_at(row, count - 1);
        return error_set(err, EINVAL,
                         "cell %zu, %s, has no heading; name its column, or put quotes around a "
                         "cell that has a separator in it",
                         count, QUOTE(cell.data, cell.size));
    }
    for (size_t key = 0; key < sheet_key_count(sheet); key++) {
        struct span id = text_trim(cell_at(row, sheet->keys[key]));
        if (id.size == 0 || span_equal(id, span_of(SHEET_MISSING)))
            return error_set(err, EINVAL, "this row has no %s; fill it in, or remove the row",
                             sheet->scope == SCOPE_NODES ? "id"
                             : key == 0                  ? "source"
                                                         : "target");
    }
    return true;
}

static bool read_rows(struct sheet *sheet, struct lines lines, struct error *err)
{
    struct buffer rows = {0};
    size_t width = count_cells(sheet->header);
    uint64_t skipped = 0;
    uint64_t first_skipped = 0;
    bool ok = true;
    for (struct span row; ok && lines_next_filled(&lines, &row);) {
        if (lines.number % BLOCK_ROWS == 0)
            progress_report("reading rows", (size_t)(row.data - sheet->text.data),
                            sheet->text.size);
        if (span_equal(row, span_of(TABLE_COMMENT)) || repeats_header(sheet, row)) {
            first_skipped = skipped++ ? first_skipped : lines.number;
            continue;
        }
        ok = (lines.number < INT32_MAX ||
              error_set(err, EINVAL, "the table has too many lines; split it")) &&
             check_row(sheet, row, width, err);
        buffer_add(&rows, &(struct sheet_row){row, (uint32_t)lines.number}, sizeof *sheet->rows);
    }
    sheet->rows = (void *)rows.data;
    sheet->row_count = rows.size / sizeof *sheet->rows;
    if (ok && skipped > 0)
        notice(sheet->options->notices,
               "%s:%" PRIu64 ": skipped this comment or repeated header (%" PRIu64 " in all)",
               sheet->name, first_skipped, skipped);
    return (ok || refusal_at(err, lines.number)) && buffer_ok(&rows, err);
}

static bool is_padded(struct span header)
{
    text_cut(&header, '\t');
    return span_starts_with(header, " ");
}

static bool read_table(struct sheet *sheet, struct span text, struct error *err)
{
    struct table_start start;
    if (!csv_find_start(sheet->name, text, sheet->scope, sheet->options, &start, err) ||
        !table_make_plain_from_raw(start.lines, start.separator, comment_test_for(sheet, &start),
                                   &sheet->text, err))
        return false;
    sheet->separator = start.separator;
    memcpy(sheet->keys, start.keys, sizeof sheet->keys);
    struct lines lines = {buffer_span(&sheet->text), start.lines.number};
    struct lines below = lines;
    sheet->header = span_of("");
    lines_next(&below, &sheet->header);
    sheet->header_line = below.number;
    sheet->padded = is_padded(sheet->header);
    if (count_cells(sheet->header) > ATTRIBUTES_MAX)
        return error_set(err, EINVAL, "the table has more than %zu columns; remove some",
                         ATTRIBUTES_MAX) ||
               refusal_at(err, sheet->header_line);
    if (!start.has_header)
        make_header(sheet, sheet->header);
    return buffer_ok(&sheet->made_header, err) &&
           read_rows(sheet, start.has_header ? below : lines, err);
}

bool sheet_read(struct sheet *sheet, struct csv_file file, enum scope scope,
                const struct csv_options *options, struct error *err)
{
    *sheet = (struct sheet){.name = file.name, .scope = scope, .options = options};
    struct buffer storage = {0};
    struct span text;
    bool ok = csv_decode(file, options, &storage, &text, err) && read_table(sheet, text, err);
    buffer_free(&storage);
    return ok || (err->line > 0 && sheet_refuse(sheet, err->line, err));
}

void sheet_free(struct sheet *sheet)
{
    free(sheet->rows);
    buffer_free(&sheet->text);
    buffer_free(&sheet->made_header);
}

struct span sheet_key(const struct sheet *sheet, size_t row, size_t key)
{
    return text_trim(cell_at(sheet->rows[row].rest, sheet->keys[key]));
}

struct span sheet_cell(const struct sheet *sheet, size_t row)
{
    struct span cell = cell_at(sheet->rows[row].rest, 0);
    return sheet->padded ? text_trim(cell) : cell;
}

void sheet_next_column(struct sheet *sheet)
{
    for (size_t row = 0; row < sheet->row_count; row++)
        text_cut(&sheet->rows[row].rest, '\t');
}
