/*
 * Reads a CSV or TSV table, for table.tsv, update and `convert` alike. It finds the header and cuts
 * the text into plain rows (see cells.h), which the caller then takes a column at a time.
 */
#ifndef MODEL_TABLE_TABLE_H
#define MODEL_TABLE_TABLE_H

#include "model/table/start.h"

struct table_row {
    struct span rest; /* from the current column on; NULL data once the row has ended */
    uint32_t line;
};

/* Starts as {0}. */
struct table {
    char separator;
    struct span header; /* empty if there is none */
    uint64_t header_line;
    size_t keys[2]; /* as find_keys set them; 0 and 1 without a header */
    size_t row_count;
    struct table_row *rows;
    size_t column; /* the current one */
    struct buffer storage;
};

/* `lines` must outlast it. A refusal sets err->line. Call table_free whatever this returns. */
MUST_CHECK bool table_read(struct table *table, struct lines lines,
                           const struct table_options *options, struct error *err);
void table_free(struct table *table);

/* Called on any thread, for the rows from `first` up to `end`. */
typedef bool rows_task(void *context, size_t first, size_t end, struct error *err);
/* Covers `count` rows on all cores, and reports the earliest failure. */
MUST_CHECK bool table_for_rows(size_t count, rows_task *task, void *context, struct error *err);

/* Makes a later column the current one. */
void table_go_to_column(struct table *table, size_t column);

static inline bool table_row_has_ended(const struct table_row *row)
{
    return !row->rest.data;
}

/* The cell of the current column, which is empty if the row has ended. */
static inline struct span table_row_cell(const struct table_row *row)
{
    struct span rest = row->rest;
    return rest.data ? cells_cut(&rest) : span_of("");
}

#endif
