/* Which headings name a node's id, and an edge's two ends. */
#ifndef FORMATS_CSV_HEADING_H
#define FORMATS_CSV_HEADING_H

#include "model/graph.h"

/* `header` has tabs between its cells. Sets one key for nodes, and two for edges. */
bool csv_find_keys(struct span header, enum scope scope, size_t keys[2]);

#endif
