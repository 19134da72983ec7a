/*
 * A sheet is an edge list or a table of nodes after reading: its rows, and what each column means.
 */
#ifndef FORMATS_CSV_SHEET_H
#define FORMATS_CSV_SHEET_H

#include "formats/format.h"
#include "model/table/headings.h"
#include "model/table/table.h"

#define SIDE_SEPARATOR ":" /* between the name of a side and an id on it */

/* What a file says about its graph, apart from its rows. */
struct csv_claims {
    enum import_direction direction;
    /* For each key column, the set that its ids belong to; empty if there is only one. */
    struct span sides[2];
    bool counts_edges;
    uint64_t edge_count;
};

enum csv_dialect {
    DIALECT_TABLE,
    DIALECT_MATRIX_MARKET,
    DIALECT_NETWORKX,
    DIALECT_NAMED_SIF,
    DIALECT_GUESSED_SIF,
};

/* The caller sets the first three members, and csv_sheet_read the rest. */
struct csv_sheet {
    const char *name;
    enum scope scope;
    const struct import_options *options;
    enum csv_dialect dialect;
    struct table table;
    struct table_header header; /* a key that has a name is also an attribute */
    struct type *types;         /* for each heading; of dimension 0 where its cells decide */
    struct csv_claims claims;
    struct buffer lone_ids; /* a line for each node that need not be in any row */
    bool was_text;          /* its columns come from one column of text */
    struct buffer decoded;
    struct buffer made_header; /* for a file that has none */
    struct buffer unmarked;    /* the table's text before its ids got their sides */
};

void csv_sheet_free(struct csv_sheet *sheet);

static inline size_t csv_sheet_key_count(const struct csv_sheet *sheet)
{
    return sheet->scope == SCOPE_EDGES ? 2 : 1;
}

/* Without the spaces around it. Only while the current column is the first. */
static inline struct span csv_sheet_key(const struct csv_sheet *sheet, size_t row, size_t key)
{
    return text_trim(cells_at(sheet->table.rows[row].rest, sheet->table.keys[key]));
}

/* Starts the message in `err` with the file and the line. Returns false. */
bool csv_sheet_refuse(const struct csv_sheet *sheet, uint64_t line, struct error *err);
void csv_sheet_tell_of_comments(const struct csv_sheet *sheet, struct skipped_lines comments);

/* Makes a table's rows, for a file that is not laid out as one. Starts as {0}. */
struct row_maker {
    struct buffer text; /* plain rows; the last may be unfinished */
    struct buffer lines;
};

void row_maker_add_cell(struct row_maker *maker, struct span text);
/* `line` is where the row comes from in the file. */
void row_maker_end_row(struct row_maker *maker, uint64_t line);
/* If `ok`, replaces the table's rows. Frees the maker either way. */
MUST_CHECK bool row_maker_finish(struct row_maker *maker, bool ok, struct table *table,
                                 struct error *err);

#endif
