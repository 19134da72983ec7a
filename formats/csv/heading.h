/* What the headings of an edge list or a table of nodes mean. */
#ifndef FORMATS_CSV_HEADING_H
#define FORMATS_CSV_HEADING_H

#include "formats/csv/sheet.h"

/* `header` is a plain row. Sets one key for nodes, and two for edges. */
bool csv_find_keys(const struct sheet *sheet, struct span header, size_t keys[2]);
/* Gives each column of the table its role, name and type. */
MUST_CHECK bool csv_name_columns(struct sheet *sheet, struct error *err);

#endif
