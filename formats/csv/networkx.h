/* What networkx's write_edgelist writes: two ends and a Python dict, as in 0 1 {'weight': 4}. */
#ifndef FORMATS_CSV_NETWORKX_H
#define FORMATS_CSV_NETWORKX_H

#include "formats/csv/sheet.h"

bool networkx_probe(struct lines lines);
/* Each key becomes a column. A refusal sets err->line. */
MUST_CHECK bool networkx_read(struct sheet *sheet, struct lines lines, struct error *err);

#endif
