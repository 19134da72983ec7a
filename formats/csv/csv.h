/* An edge list, and perhaps a table of nodes, as spreadsheets, scripts and archives have them. */
#ifndef FORMATS_CSV_CSV_H
#define FORMATS_CSV_CSV_H

#include "model/graph/rules.h"

struct csv_file {
    const char *name; /* for messages, and its extension; NULL if there is no such file */
    struct span bytes;
};

enum csv_direction {
    CSV_UNSTATED,
    CSV_DIRECTED,
    CSV_UNDIRECTED,
};

struct csv_options {
    const struct rules *target; /* of the format that the graph is for */
    const char *encoding;       /* as iconv names it; NULL: detect it */
    char decimal_mark;          /* 0: detect it */
    bool no_header;             /* in the edge list */
    bool escaped;               /* cells and headings are in the tree's text forms */
    bool lossy;
    enum csv_direction direction; /* overrides what the file states */
    const char *ends[2];          /* the headings of source and target; NULL: the usual ones */
    const char *id;               /* the same in the table of nodes */
    const struct notices *notices;
};

/*
 * Every guess that could be wrong is a notice, and a refusal is EINVAL. The edges have no ids even
 * where the nodes have, so the result is to go through convert_graph.
 */
struct graph *csv_read(struct csv_file edges, struct csv_file nodes,
                       const struct csv_options *options, struct error *err);

#endif
