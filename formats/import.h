/* What `convert` gives to format.import: an edge list, perhaps a table of nodes, and options. */
#ifndef FORMATS_IMPORT_H
#define FORMATS_IMPORT_H

#include "model/graph/rules.h"

struct import_file {
    const char *name; /* for messages, and its extension; NULL if there is no such file */
    struct span bytes;
};

enum import_direction {
    IMPORT_UNSTATED,
    IMPORT_DIRECTED,
    IMPORT_UNDIRECTED,
};

struct import_options {
    const struct rules *target; /* of the format that the graph is for */
    const char *encoding;       /* as iconv names it; NULL: detect it */
    char decimal_mark;          /* 0: detect it */
    bool no_header;             /* in the edge list */
    bool escaped;               /* cells and headings are in the tree's text forms */
    bool lossy;
    enum import_direction direction; /* overrides what the file states */
    const char *ends[2];             /* the headings of source and target; NULL: the usual ones */
    const char *id;                  /* the same in the table of nodes */
    const struct notices *notices;
};

#endif
