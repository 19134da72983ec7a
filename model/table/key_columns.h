/*
 * Finds the columns that identify a row, under the headings that other programs give them. Each
 * takes a plain header, and ignores case, spaces and punctuation.
 */
#ifndef MODEL_TABLE_KEY_COLUMNS_H
#define MODEL_TABLE_KEY_COLUMNS_H

#include "model/base/buffer.h"

/* A heading that is exactly `name` wins over one that is only like it. */
bool key_column_named(struct span header, const char *name, size_t *column);
/* The column of a node's id: "id", "Node ID", "name" and the like. */
bool key_column_of_ids(struct span header, size_t *column);
/* The columns of an edge's ends: "source" and "target", "from" and "to", and the like. */
bool key_columns_of_ends(struct span header, size_t columns[2]);

#endif
