/* A sheet's other columns, as attributes. */
#ifndef FORMATS_CSV_COLUMNS_H
#define FORMATS_CSV_COLUMNS_H

#include "formats/csv/sheet.h"

#define NOT_LISTED UINT32_MAX

/* `rows` has the row of each slot, or NOT_LISTED; NULL if each slot has its own number's. */
MUST_CHECK bool csv_add_attributes(struct graph *graph, struct sheet *sheet, const uint32_t *rows,
                                   struct error *err);

#endif
