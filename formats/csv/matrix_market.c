/* A sparse matrix in Matrix Market's coordinate form: each entry is an edge from row to column. */
#include "formats/csv/read.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>

#define BANNER "%MatrixMarket" /* after a first %, which some files lack */
#define COLUMNS_MAX 4

struct matrix {
    size_t values;       /* in each entry */
    bool general;        /* all entries are listed, and not just one triangle */
    uint64_t extents[2]; /* rows and columns */
    uint64_t entries;
    struct skipped_lines comments;
};

bool matrix_market_probe(struct span text)
{
    text = span_after(text, span_starts_with(text, "%%"));
    return text.size >= strlen(BANNER) && text_is((struct span){text.data, strlen(BANNER)}, BANNER);
}

static bool read_field(struct csv_sheet *sheet, struct matrix *matrix, struct span field,
                       struct error *err)
{
    bool is_real = text_is(field, "real") || text_is(field, "double");
    matrix->values = text_is(field, "complex") ? 2 : !text_is(field, "pattern");
    if (matrix->values == 1 && !is_real && !text_is(field, "integer") &&
        !text_is(field, "unsigned-integer"))
        return error_set(err, EINVAL,
                         "%s is no type of Matrix Market; write real, integer, complex or pattern",
                         QUOTE(field.data, field.size));
    static const char *const headings[] = {"", "\tweight", "\treal\timaginary"};
    buffer_printf(&sheet->made_header, "source\ttarget%s", headings[matrix->values]);
    if (!(sheet->types = calloc(COLUMNS_MAX, sizeof *sheet->types)))
        return error_memory(err);
    if (is_real || matrix->values == 2)
        sheet->types[2] = sheet->types[3] = (struct type){KIND_F64, 1};
    return true;
}

static bool read_banner(struct csv_sheet *sheet, struct matrix *matrix, struct span line,
                        struct error *err)
{
    text_word(&line);
    if (!text_is(text_word(&line), "matrix") || !text_is(text_word(&line), "coordinate"))
        return error_set(err, EINVAL,
                         "this Matrix Market file is no list of entries; save it as a sparse "
                         "matrix, in the form `matrix coordinate`");
    if (!read_field(sheet, matrix, text_word(&line), err))
        return false;
    struct span symmetry = text_word(&line);
    matrix->general = text_is(symmetry, "general");
    if (text_is(symmetry, "skew-symmetric") || text_is(symmetry, "hermitian"))
        notice(
            sheet->options->notices,
            "%s:1: the matrix is %s, so an edge's value holds only from its source to its target",
            sheet->name, QUOTE(symmetry.data, symmetry.size));
    else if (!matrix->general && !text_is(symmetry, "symmetric"))
        return error_set(err, EINVAL,
                         "%s is no symmetry of Matrix Market; write general or symmetric",
                         QUOTE(symmetry.data, symmetry.size));
    return true;
}

static bool next_numbers(struct lines *lines, struct matrix *matrix, struct span *line)
{
    while (lines_next_filled(lines, line)) {
        if (!span_starts_with(*line, "%"))
            return true;
        if (!text_blank(span_after(*line, 1)))
            skipped_lines_add(&matrix->comments, lines->number);
    }
    *line = span_of("");
    return false;
}

/* `room` is the size of the rest of the file. */
static bool read_size(struct matrix *matrix, struct span line, size_t room, struct error *err)
{
    struct span rest = line;
    uint64_t *extents = matrix->extents;
    if (!preamble_parse_count(text_word(&rest), &extents[0]) ||
        !preamble_parse_count(text_word(&rest), &extents[1]) ||
        !preamble_parse_count(text_word(&rest), &matrix->entries) || !text_blank(rest))
        return error_set(err, EINVAL,
                         "%s is not the size of a matrix; write its rows, columns and entries",
                         QUOTE(line.data, line.size));
    if (!matrix->general && extents[0] != extents[1])
        return error_set(err, EINVAL, "a symmetric matrix must be square; correct its size");
    uint64_t limit = TABLE_ROWS_ALLOWANCE + room;
    return (extents[0] <= limit && extents[1] <= limit) ||
           error_set(err, EINVAL,
                     "the size %s is far beyond its entries, and each row would be a node; remove "
                     "this line and those above, to have only the nodes with edges",
                     QUOTE(line.data, line.size));
}

static bool read_entry(const struct matrix *matrix, struct span line, struct row_maker *rows,
                       struct error *err)
{
    struct span rest = line;
    bool fits = true;
    for (size_t i = 0; fits && i < 2; i++) {
        uint64_t index = 0;
        fits = preamble_parse_count(text_word(&rest), &index) && index > 0 &&
               index <= matrix->extents[i];
        buffer_printf(&rows->text, "%" PRIu64 "\t", index);
    }
    for (size_t i = 0; fits && i < matrix->values; i++) {
        struct span value = text_word(&rest);
        fits = value.size > 0;
        row_maker_add_cell(rows, value);
    }
    return (fits && text_blank(rest)) ||
           error_set(err, EINVAL,
                     "%s is no entry of this matrix; write a row from 1 to %" PRIu64
                     ", a column from 1 to %" PRIu64 " and %zu value%s",
                     QUOTE(line.data, line.size), matrix->extents[0], matrix->extents[1],
                     matrix->values, matrix->values == 1 ? "" : "s");
}

static bool read_entries(struct csv_sheet *sheet, struct matrix *matrix, struct lines *lines,
                         struct error *err)
{
    struct row_maker rows = {0};
    bool ok = true;
    for (struct span line; ok && next_numbers(lines, matrix, &line);) {
        ok = read_entry(matrix, line, &rows, err);
        row_maker_end_row(&rows, lines->number);
    }
    return row_maker_finish(&rows, ok, &sheet->table, err) &&
           (sheet->table.row_count == matrix->entries ||
            error_set(err, EINVAL,
                      "the matrix ends after %zu entries, but its size says %" PRIu64
                      "; check that the file is whole",
                      sheet->table.row_count, matrix->entries));
}

/* Rows and columns are the same nodes only in a square matrix. */
static void state_graph(struct csv_sheet *sheet, const struct matrix *matrix)
{
    bool square = matrix->extents[0] == matrix->extents[1];
    sheet->claims.direction = square && matrix->general ? IMPORT_DIRECTED : IMPORT_UNDIRECTED;
    static const char *const sides[] = {"row", "column"};
    for (size_t side = 0; side < (square ? 1 : 2); side++) {
        sheet->claims.sides[side] = span_of(square ? "" : sides[side]);
        for (uint64_t id = 1; id <= matrix->extents[side]; id++)
            buffer_printf(&sheet->lone_ids, "%s%s%" PRIu64 "\n", square ? "" : sides[side],
                          square ? "" : SIDE_SEPARATOR, id);
    }
}

bool matrix_market_read(struct csv_sheet *sheet, struct lines lines, struct error *err)
{
    sheet->dialect = DIALECT_MATRIX_MARKET;
    struct matrix matrix = {0};
    struct span line = span_of("");
    lines_next(&lines, &line);
    if (!read_banner(sheet, &matrix, line, err))
        return refusal_at(err, 1);
    next_numbers(&lines, &matrix, &line);
    if (!read_size(&matrix, line, lines.rest.size, err) ||
        !read_entries(sheet, &matrix, &lines, err))
        return refusal_at(err, lines.number);
    csv_sheet_tell_of_comments(sheet, matrix.comments);
    state_graph(sheet, &matrix);
    return true;
}
