/* What KONECT and SNAP say of a graph in the comments above its edges. */
#ifndef FORMATS_CSV_PREAMBLE_H
#define FORMATS_CSV_PREAMBLE_H

#include "formats/csv/sheet.h"

/* Moves `lines` past KONECT's two lines, and leaves any other comments. */
void preamble_read(struct lines *lines, struct statements *states);
/* Whether the whole word is a count, which has only digits. */
bool preamble_parse_count(struct span word, uint64_t *count);

#endif
