/* Whether an edge list's graph is directed. */
#ifndef FORMATS_CSV_DIRECTION_H
#define FORMATS_CSV_DIRECTION_H

#include "formats/csv/sheet.h"

/* As the options say, or else the file; without either it is undirected, if the format allows. */
MUST_CHECK bool csv_set_direction(struct graph *graph, const struct sheet *edges,
                                  struct error *err);

#endif
