/* An edge list, and perhaps a table of nodes, as spreadsheets and scripts save them. */
#ifndef FORMATS_CSV_CSV_H
#define FORMATS_CSV_CSV_H

#include "model/graph.h"

struct csv_file {
    const char *name; /* for messages; NULL if there is no such file */
    struct span bytes;
};

struct csv_options {
    const char *encoding; /* as iconv names it; NULL: detect it */
    char decimal_mark;    /* 0: detect it */
    bool no_header;       /* in the edge list */
    bool directed;
    bool ids_as_labels; /* string ids also become "label", unless the nodes have one */
    const struct notices *notices;
};

/*
 * Every guess that could be wrong is a notice, and a refusal is EINVAL. The edges have no ids even
 * where the nodes have, so the result is to go through convert_graph.
 */
struct graph *csv_read(struct csv_file edges, struct csv_file nodes,
                       const struct csv_options *options, struct error *err);

#endif
