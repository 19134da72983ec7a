/* What an operand gives for one node or edge: a list of atoms, whatever its type. */
#ifndef MODEL_QUERY_ATOMS_H
#define MODEL_QUERY_ATOMS_H

#include "model/query/syntax.h"

/* The blocks that hold an operand's values for one stretch of slots. Each block is a reference. */
struct operand_blocks {
    const char *present;    /* by row: in `presence`, or borrowed from the caller */
    struct block *presence; /* NULL, like the next two, where none is needed */
    struct block *values;
    struct block *factors;
};

/* `wanted` marks some of the rows that are present, to load only for those. NULL is all of them. */
MUST_CHECK bool operand_load(const struct operand *operand, const struct elements *elements,
                             size_t index, const char *wanted, struct operand_blocks *blocks,
                             struct error *err);
void operand_blocks_free(struct operand_blocks *blocks);

/* Starts as {0}. A missing value is one missing atom; an empty set or array is none. */
struct atoms {
    struct atom *items;
    size_t count;
    size_t capacity;
    struct buffer texts; /* that no block holds */
    struct buffer scratch;
};

/* Without `blocks`, the value is missing. `spare` is working space. False if memory ran out. */
MUST_CHECK bool operand_read(const struct query *query, const struct operand *operand,
                             const struct operand_blocks *blocks, uint64_t slot,
                             struct atoms *atoms, struct atoms *spare);
void atoms_free(struct atoms *atoms);

/* By sort, then by value. */
static inline int atom_order(const struct atom *a, const struct atom *b)
{
    if (a->sort != b->sort)
        return a->sort < b->sort ? -1 : 1;
    if (a->sort == SORT_NUMBER)
        return (a->number > b->number) - (a->number < b->number);
    return a->sort >= SORT_TEXT ? span_order(a->text, b->text) : 0;
}

/* `kind` is bool, a number or a category. */
static inline long double cell_number(enum kind kind, const void *data)
{
    switch (kind) {
    case KIND_BOOL:
        return *(const char *)data != 0;
    case KIND_U32:
        return *(const uint32_t *)data;
    case KIND_I64:
        return *(const int64_t *)data;
    case KIND_U64:
        return *(const uint64_t *)data;
    case KIND_F32:
        return *(const float *)data;
    case KIND_F64:
        return *(const double *)data;
    default:
        return *(const int32_t *)data;
    }
}

#endif
