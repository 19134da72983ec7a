/* A sparse matrix in Matrix Market's coordinate form: each entry is an edge from row to column. */
#ifndef FORMATS_CSV_MATRIX_MARKET_H
#define FORMATS_CSV_MATRIX_MARKET_H

#include "formats/csv/sheet.h"

bool matrix_market_probe(struct span text);
/* A refusal sets err->line. */
MUST_CHECK bool matrix_market_read(struct sheet *sheet, struct lines lines, struct error *err);

#endif
