/* The pass that opens a file: it parses all of it once, and notes where everything lies. */
#ifndef FORMATS_TEXT_READ_SCAN_H
#define FORMATS_TEXT_READ_SCAN_H

#include "formats/text/read/piece.h"

/* Starts as {.layout = ...}, whose `text` is set. */
struct scan {
    struct layout *layout;
    struct node_names nodes;
    struct buffer unresolved; /* these two as in a piece */
    struct buffer edge_hashes;
    enum misfit misfit;
};

/* Fills in the layout, except for what the syntax's `interpret` does. A failure sets `misfit`. */
MUST_CHECK bool scan_file(struct scan *scan, struct error *err);
void scan_discard(struct scan *scan);

/* ids.c */

MUST_CHECK bool scan_resolve_ends(struct scan *scan, struct error *err);
MUST_CHECK bool scan_judge_edge_ids(struct scan *scan, struct error *err);
/* Gives the graph its nodes. Where their ids are numbers, that moves them to those slots. */
MUST_CHECK bool scan_add_nodes(struct scan *scan, struct graph *graph, struct error *err);
/* An id as the user knows it, for messages. */
struct excerpt scan_quote_id(struct span name);

#endif
