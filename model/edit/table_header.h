/* Matches the headings of table.tsv with a graph's ids, ends and attributes. */
#ifndef MODEL_EDIT_TABLE_HEADER_H
#define MODEL_EDIT_TABLE_HEADER_H

#include "model/graph/graph.h"
#include "model/table/headings.h"
#include "model/table/start.h"

/* How to read the table.tsv of a scope. The caller adds a name and notices, if it wants those. */
MUST_CHECK bool table_options_for(const struct graph *graph, enum scope scope,
                                  struct table_options *options, struct error *err);
/* The tree's own, with its line end. */
MUST_CHECK bool table_header_print(struct buffer *out, const struct elements *elements,
                                   enum scope scope, struct error *err);
/* `line` is a plain row. Does not set err->line. */
MUST_CHECK bool table_header_parse(struct table_header *header, const struct graph *graph,
                                   enum scope scope, struct span line, struct error *err);
/* Says which column a refusal is about. Returns false. */
bool refusal_in_column(const struct heading *heading, struct error *err);
/* Sets the heading's attribute name and adds it to the set `names`, refusing a repeat. */
MUST_CHECK bool table_heading_name(struct heading *heading, const struct elements *elements,
                                   struct span cell, struct dictionary *names, struct error *err);

#endif
