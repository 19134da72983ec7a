/* The kinds of file and directory in the tree. kinds.c has a row for each. */
#ifndef FS_PATHS_KINDS_H
#define FS_PATHS_KINDS_H

#include "model/edit/edit.h"

enum place_kind {
    PLACE_ROOT,
    PLACE_CONTROL,
    PLACE_README,
    PLACE_CHUNKS,
    PLACE_INFO,
    PLACE_PICTURE,
    PLACE_SCOPE,
    PLACE_KEYS,
    PLACE_WHERE,
    PLACE_WHERE_EDGE,
    PLACE_AROUND,
    PLACE_HOPS, /* around/HOPS; `slot` is the number */

    PLACE_ATTRS,
    PLACE_BY_ID,
    PLACE_CATEGORIES,
    PLACE_COUNT,
    PLACE_DERIVED,
    PLACE_DIRECTED,
    PLACE_IDS,
    PLACE_LIST,
    PLACE_MERGE,
    PLACE_REMOVE,
    PLACE_REMOVE_WHERE,
    PLACE_SCHEMA,
    PLACE_SUMMARY,
    PLACE_TABLE,
    PLACE_UPDATE,
    PLACE_ATTRIBUTE, /* a column, or a graph attribute's one value */
    PLACE_DICTIONARY,
    PLACE_DERIVED_COLUMN, /* `slot` is an enum derived */
    PLACE_CHUNK,

    PLACE_ELEMENT,
    PLACE_ELEMENT_ATTRS,
    PLACE_VALUE,
    PLACE_DEGREE,
    PLACE_IN,
    PLACE_NEIGHBORS,
    PLACE_OUT,
    PLACE_SOURCE,
    PLACE_TARGET,

    PLACE_ERRORS,
    PLACE_HISTORY,
    PLACE_LOG,
    PLACE_REFUSED,
    PLACE_STATUS,
    PLACE_LOOSE, /* a file that is no part of the graph; `slot` tells them apart */
    PLACE_KINDS,
};

enum kind_trait {
    DIRECTORY = 1 << 0,
    TAKES_SCRATCH = 1 << 1, /* a directory in which files can be made */
    EDITABLE = 1 << 2,      /* a file whose text is an edit in the row's `form` */
    UNLISTED = 1 << 3,      /* listed only with -o list_all */
    HOLDS_VIEWS = 1 << 4,   /* never listed, since views nest without end */
    IN_ELEMENT = 1 << 5,    /* by-id/ID and all below it */
    OF_ATTRIBUTE = 1 << 6,  /* named after an attribute */
    HAS_ROWS = 1 << 7,      /* one line for each node or edge */
    READS_EMPTY = 1 << 8,   /* only written to */
    COSTLY = 1 << 9,        /* making its content takes a pass over the graph */
    OF_MOUNT = 1 << 10,     /* about the mount, not the graph */
    NEEDS_CONTAINER = 1 << 11,
    NEEDS_ADJACENCY = 1 << 12,
    GROWS = 1 << 13, /* each appended line is a new element, and can be read without the others */
};

struct kind_row {
    const char *name; /* NULL where names come from the graph or the user */
    enum place_kind parent;
    unsigned traits;
    unsigned scopes; /* a bit for each scope that has it; 0: all */
    enum form form;
};

extern const struct kind_row place_kinds[PLACE_KINDS];

#endif
