/* The types that a .gt file stores values in, and the types that the tree shows them as. */
#ifndef FORMATS_GT_STORED_H
#define FORMATS_GT_STORED_H

#include "model/graph/type.h"

#define COUNT_SIZE sizeof(uint64_t) /* of every count and length in the file */

/* In the order of their codes. */
enum element {
    ELEMENT_BOOL,
    ELEMENT_INT16,
    ELEMENT_INT32,
    ELEMENT_INT64,
    ELEMENT_DOUBLE,
    ELEMENT_LONG_DOUBLE,
    ELEMENT_STRING,
    ELEMENT_PICKLE, /* never in a vector */
};

struct stored {
    enum element element;
    bool vector; /* each value is a count, and then that many elements */
};

bool gt_stored_of_code(uint8_t code, struct stored *stored);
uint8_t gt_stored_code(struct stored stored);
struct type_name gt_stored_name(struct stored stored); /* as graph-tool names it */
/* For a type that the rules allow, other than json. */
struct stored gt_stored_for(struct type type);
/* `length` is the one that all of a vector's values have, or 0 if they have none in common. */
struct type gt_shown_type(struct stored stored, uint64_t length);

/* 0 for an element that is a length, and then that many bytes. */
static inline size_t element_width(enum element element)
{
    static const uint8_t widths[ELEMENT_PICKLE + 1] = {1, 2, 4, 8, 8, 16};
    return widths[element];
}

/* These are never interpreted: the tree shows their bytes as a string. */
static inline bool element_is_opaque(enum element element)
{
    return element == ELEMENT_LONG_DOUBLE || element == ELEMENT_PICKLE;
}

static inline bool stored_equal(struct stored a, struct stored b)
{
    return a.element == b.element && a.vector == b.vector;
}

#endif
