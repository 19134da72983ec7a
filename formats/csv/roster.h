/* The nodes that the two tables name, and the slot that each gets. */
#ifndef FORMATS_CSV_ROSTER_H
#define FORMATS_CSV_ROSTER_H

#include "formats/csv/sheet.h"

/*
 * Gives an empty graph its nodes and edges. Ids that are numbers and not too sparse become slots;
 * any others become string ids. `*node_rows`, which the caller frees, is for csv_add_attributes.
 */
MUST_CHECK bool csv_add_elements(struct graph *graph, const struct sheet *edges,
                                 const struct sheet *nodes, uint32_t **node_rows,
                                 struct error *err);

#endif
