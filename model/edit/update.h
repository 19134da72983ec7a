/*
 * What the three steps of nodes/update and edges/update share: reading the table, matching its
 * rows to elements, and setting their cells (update_form.c).
 */
#ifndef MODEL_EDIT_UPDATE_H
#define MODEL_EDIT_UPDATE_H

#include "model/edit/forms.h"
#include "model/graph/rows.h"
#include "model/table/headings.h"
#include "model/table/table.h"

/* An element, and a row that is about it. */
struct row_match {
    uint32_t slot;
    uint32_t row;
};

struct update {
    const struct edit_request *request;
    enum scope scope;
    const char *file; /* its name, for notices */

    /* From update_read_table. */
    struct table table;
    struct table_header header;
    struct type *types;          /* by column: what its heading states; else of dimension 0 */
    size_t keys[ROLE_ATTRIBUTE]; /* the column of each key that the header has */
    bool escaped;                /* backslashes start the tree's escapes */
    bool guessed_ids;            /* no heading says which column has the ids */

    /* From update_match_rows. */
    uint32_t **pages;     /* for each block: NULL, or by slot the row plus one; see update_row_of */
    struct buffer blocks; /* a slot list of those that have a page */
    struct buffer rewired;  /* of struct row_match, by slot: rows that go by id and may have ends */
    struct buffer overlaps; /* of struct row_match: further rows about the same elements */
    uint32_t *first_alike;  /* by row: the first row with the same id or ends */
    struct buffer repeats;  /* the rows that match and are not such a first, as a slot list */
};

/* The row plus one, or 0 for an element that no row is about. */
static inline uint32_t update_row_of(const struct update *update, uint64_t slot)
{
    const uint32_t *page = update->pages[slot / BLOCK_ROWS];
    return page ? page[row_of(slot)] : 0;
}

/* Both set err->line in a refusal. */
MUST_CHECK bool update_read_table(struct update *update, struct error *err);
/* Refuses a table of which no row matches, and gives a notice of those that do not. */
MUST_CHECK bool update_match_rows(struct update *update, struct error *err);

#endif
