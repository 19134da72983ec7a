/* The steps that make a graph from the sheets of edges and nodes. csv.c takes them in order. */
#ifndef FORMATS_CSV_BUILD_H
#define FORMATS_CSV_BUILD_H

#include "formats/csv/sheet.h"

/* If there are several sides, starts each id with the name of its own, as in left:1. */
MUST_CHECK bool sides_mark_ids(struct csv_sheet *edges, struct csv_sheet *nodes, struct error *err);
/* Afterwards, gives the nodes the attribute "side", unless they have one. */
MUST_CHECK bool sides_add_attribute(struct graph *graph, const struct csv_sheet *edges,
                                    struct error *err);

/*
 * Gives an empty graph its nodes and edges. Ids that are numbers and not too sparse become slots;
 * any others become string ids. `*node_rows`, which the caller frees, is for csv_add_attributes.
 */
MUST_CHECK bool csv_add_elements(struct graph *graph, const struct csv_sheet *edges,
                                 const struct csv_sheet *nodes, uint32_t **node_rows,
                                 struct error *err);

#define NOT_LISTED UINT32_MAX

/* `rows` has the row of each slot, or NOT_LISTED; NULL if each slot has its own number's. */
MUST_CHECK bool csv_add_attributes(struct graph *graph, struct csv_sheet *sheet,
                                   const uint32_t *rows, struct error *err);

/* The current column, with a slot for each row; NULL if it needs attribute_fill. */
MUST_CHECK bool csv_read_plain_numbers(const struct csv_sheet *sheet, const char *name,
                                       const struct rules *rules, struct column **column,
                                       struct error *err);

/* As the options say, or else the file; without either it is undirected, if the format allows. */
MUST_CHECK bool csv_set_direction(struct graph *graph, const struct csv_sheet *edges,
                                  struct error *err);

#endif
