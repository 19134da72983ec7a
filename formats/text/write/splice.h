/*
 * Saves a graph by patching the text that was opened. Every save starts from that text, so a value
 * that is edited back gets its first spelling again.
 *
 * Invariants:
 * 1. A patch covers only what changed, so those of nested records do not overlap, except that one
 *    may lie wholly inside a record that is removed.
 * 2. A record that stays does not move. New ones follow the last of their kind.
 */
#ifndef FORMATS_TEXT_WRITE_SPLICE_H
#define FORMATS_TEXT_WRITE_SPLICE_H

#include "formats/io/output.h"
#include "formats/text/write/rows.h"

/* `before` is the graph of `layout`. Writes UTF-8, and leaves `output` unfinished. */
MUST_CHECK bool splice_graph(const struct layout *layout, const struct graph *before,
                             const struct graph *after, struct output *output, struct error *err);

/* old_records.c: changes and removes records. */
MUST_CHECK bool splice_old_records(struct splice *splice, enum scope scope, struct patches *patches,
                                   struct error *err);

/* new_records.c */

/* Sets the splice's styles and models. */
MUST_CHECK bool splice_find_models(struct splice *splice, struct error *err);
/* The line end and indentation with which a lead ends; empty if it has no line end. */
struct span lead_margin(struct span lead);
/* `space` goes before each. */
MUST_CHECK bool splice_new_records(const struct splice *splice, enum scope scope, struct span space,
                                   struct output *output, struct error *err);

#endif
