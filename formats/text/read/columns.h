/* For a syntax's `interpret`: making columns of the keys that a scan has found. */
#ifndef FORMATS_TEXT_READ_COLUMNS_H
#define FORMATS_TEXT_READ_COLUMNS_H

#include "formats/text/common/syntax.h"

/* The columns of ids and ends. They come before the syntax's own. */
MUST_CHECK bool columns_begin(struct layout *layout, struct error *err);

/*
 * A new column for the key `code`, which may be -1. If its name is taken, it gets a number after
 * it. Good until the next is added.
 */
struct stored_column *columns_add(struct layout *layout, enum scope scope, struct span name,
                                  int32_t code, struct error *err);
/* The same, but a key joins the column that already has its name. */
MUST_CHECK bool columns_join(struct layout *layout, enum scope scope, struct span name,
                             int32_t code, struct error *err);
/* A column for a key, if that occurs and has none yet. `type` may be NULL. */
MUST_CHECK bool columns_add_named(struct layout *layout, enum scope scope, const char *key,
                                  const char *name, const struct declared_type *type,
                                  struct error *err);
/* A column for the edges' own directions, if they have that key. Set `directed` first. */
MUST_CHECK bool columns_add_direction(struct layout *layout, const char *key, struct error *err);
/* A column for the nesting of nodes, if there is any. */
MUST_CHECK bool columns_add_nesting(struct layout *layout, struct error *err);
/* A column for each key that has none yet. `mixed` is the type for values of several shapes. */
MUST_CHECK bool columns_infer(struct layout *layout, enum kind mixed, struct error *err);

/* Checks values against their declared types, and gives the columns types and fallbacks. */
MUST_CHECK bool columns_finish(struct layout *layout, const struct notices *notices,
                               struct error *err);

/* load.c */

/* Gives the graph its edges, and columns that load on demand. */
MUST_CHECK bool columns_attach(struct layout *layout, struct graph *graph, struct error *err);
void column_add_field(struct block_builder *builder, const struct stored_column *column,
                      struct record *record, const struct field *field);

#endif
