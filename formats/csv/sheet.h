/* One table, cut into rows. Its cells are escaped as the tree's are. */
#ifndef FORMATS_CSV_SHEET_H
#define FORMATS_CSV_SHEET_H

#include "formats/csv/csv.h"

struct sheet_row {
    struct span rest; /* from the current column on */
    uint32_t line;
};

/* Starts as {0}. */
struct sheet {
    const char *name;
    enum scope scope;
    const struct csv_options *options;
    char separator;
    bool padded; /* its header has a space after each separator, so no cell's spaces count */
    uint64_t header_line;
    struct span header;
    size_t keys[2]; /* the columns of the id, or of the source and the target */
    size_t row_count;
    struct sheet_row *rows;
    struct buffer text;
    struct buffer made_header;
};

/* Call sheet_free whatever this returns. */
MUST_CHECK bool sheet_read(struct sheet *sheet, struct csv_file file, enum scope scope,
                           const struct csv_options *options, struct error *err);
void sheet_free(struct sheet *sheet);

static inline size_t sheet_key_count(const struct sheet *sheet)
{
    return sheet->scope == SCOPE_EDGES ? 2 : 1;
}

/* Without the spaces around it. Only while the current column is the first. */
struct span sheet_key(const struct sheet *sheet, size_t row, size_t key);
/* The cell of the current column. A row that has ended has empty ones. */
struct span sheet_cell(const struct sheet *sheet, size_t row);
void sheet_next_column(struct sheet *sheet);
/* Starts the message in `err` with the file and the line. Returns false. */
bool sheet_refuse(const struct sheet *sheet, uint64_t line, struct error *err);

#define SHEET_MISSING "\\\\N" /* what a file's \N is here */

#endif
