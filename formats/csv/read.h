/* Reading one file into a sheet. */
#ifndef FORMATS_CSV_READ_H
#define FORMATS_CSV_READ_H

#include "formats/csv/sheet.h"

/* `bytes` must outlast the sheet. Call csv_sheet_free whatever this returns. */
MUST_CHECK bool csv_sheet_read(struct csv_sheet *sheet, struct span bytes, struct error *err);

/* `header` is a plain row. Sets one key for nodes, and two for edges. */
bool csv_find_keys(const struct csv_sheet *sheet, struct span header, size_t keys[2]);
/* Gives each column of the table its role, name and type. */
MUST_CHECK bool csv_name_columns(struct csv_sheet *sheet, struct error *err);

/* Dialects that are not plain tables. A read that refuses one sets err->line. */

bool matrix_market_probe(struct span text);
MUST_CHECK bool matrix_market_read(struct csv_sheet *sheet, struct lines lines, struct error *err);

bool networkx_probe(struct lines lines);
/* Each key becomes a column. */
MUST_CHECK bool networkx_read(struct csv_sheet *sheet, struct lines lines, struct error *err);

/* By the file's name, or by every edge having one of Cytoscape's usual types. */
bool sif_probe(const char *name, struct lines lines);
MUST_CHECK bool sif_read(struct csv_sheet *sheet, struct lines lines, struct error *err);

/* Moves `lines` past KONECT's two lines, and leaves any other comments. */
void preamble_read(struct lines *lines, struct csv_claims *claims);
/* Whether the whole word is a count, which has only digits. */
bool preamble_parse_count(struct span word, uint64_t *count);

#endif
