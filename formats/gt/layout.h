/* Where the parts of a .gt file are: a header, each node's list of targets, and the properties. */
#ifndef FORMATS_GT_LAYOUT_H
#define FORMATS_GT_LAYOUT_H

#include "formats/format.h"
#include "formats/gt/cursor.h"

/* graph-tool's word for an attribute. */
struct property {
    enum scope scope;
    char *name;
    struct stored stored;
    uint64_t start; /* of the byte that gives its scope */

    /* These are known only in a file that was opened. */
    struct type type;
    bool has_elements; /* false if it has no rows, or only empty vectors */
    uint64_t *offsets; /* where each block of rows starts, and the last one ends */
    uint64_t lineage;  /* of its column */
};

/* Where a block of edges starts, which may be in the middle of a node's list. */
struct list_place {
    uint64_t offset;
    uint32_t node;
    uint32_t left; /* targets of that node, from `offset` on */
};

/* How a save numbered the nodes and edges. Shared and immutable. */
struct row_order {
    struct shared shared;
    uint32_t *slots[SCOPE_COUNT]; /* for each row of the file; NULL for the graph's one */
    bool edges_moved;             /* they are not in the order of their slots */
};

/* Shared and immutable. It holds no graph, so columns and graphs can hold it. */
struct layout {
    struct shared shared;
    struct file *file;
    bool opened;             /* rather than written by a save */
    struct row_order *order; /* NULL where each row is the slot of that number */
    bool big_endian;
    bool directed;
    struct buffer comment;
    uint64_t rows[SCOPE_COUNT];
    uint64_t lists_start; /* of the number of nodes */
    uint64_t lists_end;
    struct buffer places; /* a struct list_place for each block of edges, if it was opened */
    size_t property_count;
    struct property *properties;
};

struct gt {
    struct container container;
    struct layout *layout;
};

static inline const struct layout *layout_of(const struct container *container)
{
    return ((const struct gt *)container)->layout;
}

/* The file numbers them graph, node, edge. */
static inline uint8_t scope_code(enum scope scope)
{
    return (uint8_t)((scope + 1) % SCOPE_COUNT);
}

static inline struct cursor property_cursor(const struct layout *layout,
                                            const struct property *property, size_t block)
{
    return (struct cursor){layout->file, layout->big_endian, property->offsets[block],
                           .end = property->offsets[block + 1]};
}

struct layout *gt_layout_new(struct error *err);
/* Checks the whole file, and notes where each block is. It keeps no values. */
struct layout *gt_layout_read(struct file *file, struct error *err);
/* Of the file that a graph was opened from, or NULL. */
const struct layout *gt_layout_of_graph(const struct graph *graph);
/* The property that a column has come from by edits, or NULL. `layout` may be NULL. */
const struct property *gt_layout_find(const struct layout *layout, enum scope scope,
                                      const struct column *column);

#endif
