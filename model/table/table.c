#include "model/table/table.h"

#include "model/base/encoding.h"
#include "model/base/progress.h"
#include "model/graph/block.h"
#include "model/values/scalar.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>

#define DOS_END '\x1a'

/* What files joined by cat have in their midst. */
static bool repeats_header(const struct table *table, struct span row)
{
    if (span_starts_with(row, UTF8_MARK))
        row = span_after(row, strlen(UTF8_MARK));
    return table->header.size > 0 && span_equal(row, table->header);
}

static bool read_rows(struct table *table, struct lines lines, struct skipped_lines skipped,
                      const struct table_options *options, struct error *err)
{
    struct buffer rows = {0};
    size_t size = lines.rest.size;
    for (struct span row; lines.number < INT32_MAX && lines_next_filled(&lines, &row);) {
        if (lines.number % BLOCK_ROWS == 0)
            progress_report("reading rows", size - lines.rest.size, size);
        if (!options->header_is_a_row && repeats_header(table, row))
            skipped_lines_add(&skipped, lines.number);
        else
            buffer_add(&rows, &(struct table_row){row, (uint32_t)lines.number},
                       sizeof *table->rows);
    }
    table->rows = (void *)rows.data;
    table->row_count = rows.size / sizeof *table->rows;
    if (lines.number >= INT32_MAX)
        return error_set(err, EINVAL, "the table has too many lines; split it") ||
               refusal_at(err, lines.number);
    if (skipped.count > 0)
        notice(options->notices,
               "%s:%" PRIu64 ": skipped this comment or repeated header (%" PRIu64 " in all)",
               options->name, skipped.first, skipped.count);
    return buffer_ok(&rows, err);
}

/* Whether every row has one cell more than the header, and not just a separator at its end. */
static bool header_is_one_short(const struct table *table)
{
    size_t width = text_count(table->header, '\t') + 2;
    bool filled = false;
    for (size_t i = 0; i < table->row_count; i++) {
        struct span row = table->rows[i].rest;
        if (text_count(row, '\t') + 1 != width || !is_digit(row.data[0]))
            return false;
        filled = filled || cells_count(row) == width;
    }
    return filled;
}

static bool read_whole_number(struct span cell, uint64_t *number)
{
    union scalar value = {0};
    bool ok = scalar_parse(KIND_U64, cell, &value);
    *number = value.u64;
    return ok;
}

/* Whether the rows are numbered from 1, and then have rising ids. */
static bool numbers_precede_ids(const struct table *table)
{
    uint64_t previous = 0;
    for (size_t i = 0; i < table->row_count; i++) {
        uint64_t number;
        uint64_t id;
        if (!read_whole_number(cells_at(table->rows[i].rest, 0), &number) || number != i + 1 ||
            !read_whole_number(cells_at(table->rows[i].rest, 1), &id) || (i > 0 && id <= previous))
            return false;
        previous = id;
    }
    return table->row_count > 1 && span_equal(cells_at(table->header, 0), span_of("id"));
}

/*
 * R's write.table starts each row with a name that has no heading. A header that forgot its last
 * column looks the same, so this also asks for R's quotes, or for a second column of ids.
 */
static void drop_row_names(struct table *table, bool quoted, const struct table_options *options)
{
    if (table->header.size == 0 || !header_is_one_short(table) ||
        !(quoted || numbers_precede_ids(table)))
        return;
    for (size_t i = 0; i < table->row_count; i++)
        text_cut(&table->rows[i].rest, '\t');
    notice(options->notices,
           "%s:%" PRIu64 ": the header is one cell short, so the first cell of each row is left "
           "out as R's row name",
           options->name, table->header_line);
}

bool table_read(struct table *table, struct lines lines, const struct table_options *options,
                struct error *err)
{
    lines.rest.size -= lines.rest.size > 0 && lines.rest.data[lines.rest.size - 1] == DOS_END;
    struct table_start start;
    struct plain_rows plain;
    if (!table_find_start(lines, options, &start, err) ||
        !cells_make_plain(start.lines, start.syntax, &table->storage, &plain, err))
        return false;
    table->separator = start.syntax.separator;
    table->header = span_of("");
    table->header_line = start.lines.number + 1;
    memcpy(table->keys, start.keys, sizeof table->keys);
    lines = (struct lines){plain.text, start.lines.number};
    if (start.has_header)
        lines_next(&lines, &table->header);
    if (!read_rows(table, lines, plain.comments, options, err))
        return false;
    drop_row_names(table, plain.start_with_quotes, options);
    return true;
}

void table_free(struct table *table)
{
    free(table->rows);
    buffer_free(&table->storage);
}

void table_go_to_column(struct table *table, size_t column)
{
    for (size_t i = 0; table->column < column && i < table->row_count; i++) {
        struct span *rest = &table->rows[i].rest;
        for (size_t at = table->column; at < column && rest->data; at++) {
            size_t size = rest->size;
            if (text_cut(rest, '\t').size == size)
                *rest = (struct span){0};
        }
    }
    table->column = column;
}
