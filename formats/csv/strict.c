#include "formats/csv/strict.h"

#include "formats/csv/read.h"
#include "formats/import/likeness.h"
#include "model/table/numerals.h"

#define TITLES_MAX 5     /* lines above a header, besides comments */
#define BARE_CELLS_MAX 4 /* without a header: two ends, a weight and a time */

static const char *find_ragged_row(const struct table *table, size_t width, uint64_t *line)
{
    for (size_t row = 0; row < table->row_count; row++) {
        if (cells_count(table->rows[row].rest) != width) {
            *line = table->rows[row].line;
            return "its lines do not all have the same number of cells";
        }
    }
    return NULL;
}

/* Without a header */

static bool is_plain_number(struct span id)
{
    struct span fraction = span_after(id, text_digits(id));
    return fraction.size < id.size && (id.data[0] != '0' || text_digits(id) == 1) &&
           (fraction.size == 0 || span_equal(fraction, span_of(".0")));
}

static uint64_t small_number(struct span cell)
{
    uint64_t number = 0;
    return preamble_parse_count(text_trim(cell), &number) ? number : UINT64_MAX;
}

/* Matrix Market's first row gives the rows, the columns and the number of entries. */
static bool starts_with_size(const struct table *table)
{
    struct span first = table->rows[0].rest;
    bool fits = table->row_count > 2 && small_number(cells_at(first, 2)) == table->row_count - 1;
    for (size_t row = 1; fits && row < table->row_count; row++) {
        for (size_t end = 0; end < 2; end++)
            fits &= small_number(cells_at(table->rows[row].rest, end)) <=
                    small_number(cells_at(first, end));
    }
    return fits;
}

static bool is_adjacency_matrix(const struct table *table, size_t width)
{
    bool fits = width > 2 && table->row_count >= width;
    for (size_t i = 0; fits && i < table->row_count * width; i++)
        fits = small_number(cells_at(table->rows[i / width].rest, i % width)) <= 1;
    return fits;
}

static const char *doubt_bare_rows(const struct csv_sheet *sheet, uint64_t *line)
{
    const struct table *table = &sheet->table;
    for (size_t row = 0; row < table->row_count; row++) {
        if (!is_plain_number(csv_sheet_key(sheet, row, 0)) ||
            !is_plain_number(csv_sheet_key(sheet, row, 1))) {
            *line = table->rows[row].line;
            return "it has no header, and this line does not start with two whole numbers";
        }
    }
    if (sheet->claims.direction || table->row_count == 0)
        return NULL;
    size_t width = cells_count(table->rows[0].rest);
    struct span third = text_trim(cells_at(table->rows[0].rest, 2));
    if (width > BARE_CELLS_MAX || (width == BARE_CELLS_MAX && !numerals_is_number(third, '.') &&
                                   !numerals_is_number(third, ',')))
        return "it has no header, and more columns than two ends, a weight and a time";
    if (starts_with_size(table))
        return "its first line counts the others, as in Matrix Market below the banner";
    if (is_adjacency_matrix(table, width))
        return "it has only 0 and 1, as in an adjacency matrix";
    return find_ragged_row(table, width, line);
}

/* With a header */

static bool has_any(struct span text, const char *characters)
{
    while (*characters && !text_has(text, *characters))
        characters++;
    return *characters;
}

/* Headings are matched without their punctuation, so (u, v) in code would do for one. */
static bool is_clean_heading(struct span heading)
{
    return !has_any(heading, "[]{}<>=;&*`'\"") &&
           text_count(heading, '(') == text_count(heading, ')');
}

static size_t count_titles(struct span text, uint64_t header_line)
{
    size_t count = 0;
    struct lines lines = {.rest = text};
    for (struct span line; lines_next_filled(&lines, &line) && lines.number < header_line;) {
        while (line.size > 0 && strchr(",;\t\" ", line.data[0]))
            line = span_after(line, 1);
        count += line.size > 0 && !line_has_comment_mark(line);
    }
    return count;
}

/* Such as the --- below a header in Markdown, or a key that each line has before its value. */
static bool is_no_id(struct span id, struct span heading)
{
    size_t at = 0;
    while (at < id.size && strchr("-=:", id.data[at]))
        at++;
    return (at == id.size && at > 1) || span_equal(id, heading);
}

static const char *doubt_header(const struct csv_sheet *sheet, struct span text, uint64_t *line)
{
    const struct table *table = &sheet->table;
    struct span ends[] = {text_trim(cells_at(table->header, table->keys[0])),
                          text_trim(cells_at(table->header, table->keys[1]))};
    bool spaced = table->separator == ' ';
    if (!is_clean_heading(ends[0]) || !is_clean_heading(ends[1]) ||
        (spaced && table->keys[1] != table->keys[0] + 1 && table->keys[0] != table->keys[1] + 1))
        return "this line has words for two ends, but is not like a header";
    size_t titles = count_titles(text, table->header_line);
    if (titles > TITLES_MAX)
        return "there is much text above this line, which could be a header";
    if (table->row_count == 0)
        return titles > 0 || spaced ? "no edge follows this line, which could be a header" : NULL;
    if (is_no_id(csv_sheet_key(sheet, 0, 0), ends[0]) &&
        is_no_id(csv_sheet_key(sheet, 0, 1), ends[1]))
        return "no edge follows this line, which could be a header";
    return spaced ? find_ragged_row(table, cells_count(table->header), line) : NULL;
}

/* Other dialects */

/* Most of Cytoscape's types are also words of a log, such as pm. */
static const char *doubt_sif(const struct csv_sheet *sheet)
{
    const struct table *table = &sheet->table;
    struct span type = table->row_count > 0 ? cells_at(table->rows[0].rest, 2) : span_of("");
    bool is_usual = span_equal(type, span_of("pp")) || span_equal(type, span_of("pd"));
    return is_usual && text_count(buffer_span(&sheet->lone_ids), '\n') <= table->row_count
               ? NULL
               : "only a little of it is like SIF, and it is not named *.sif";
}

/* Code has lines such as `function f() {}`. */
static const char *doubt_networkx(const struct csv_sheet *sheet)
{
    for (size_t end = 0; sheet->table.row_count > 0 && end < 2; end++) {
        struct span id = csv_sheet_key(sheet, 0, end);
        if (has_any(id, "{};") || span_equal(id, span_of("=")) ||
            (id.size > 0 && memmem(id.data, id.size, "()", 2)))
            return "its lines end with braces, but are not like networkx's";
    }
    return NULL;
}

static const char *find_directive(struct span text, uint64_t *line)
{
    struct lines lines = {.rest = text};
    for (struct span next; lines_next(&lines, &next);) {
        if (span_starts_with(next, "#") && likeness_is_directive(next)) {
            *line = lines.number;
            return "this line is a directive";
        }
    }
    return NULL;
}

const char *strict_find_doubt(const struct csv_sheet *sheet, struct span text, uint64_t *line)
{
    *line = sheet->table.header_line;
    if (sheet->dialect == DIALECT_GUESSED_SIF)
        return doubt_sif(sheet);
    if (sheet->dialect == DIALECT_NETWORKX)
        return doubt_networkx(sheet);
    if (sheet->dialect != DIALECT_TABLE)
        return NULL;
    if (sheet->table.header.size > 0)
        return doubt_header(sheet, text, line);
    /* The edges of XNET or Pajek, without what is above them, are a perfect edge list. */
    if (sheet->options->opening->named_as)
        return "it has only rows of numbers";
    const char *doubt = find_directive(text, line);
    return doubt ? doubt : doubt_bare_rows(sheet, line);
}
