/*
 * Sources can hold more than a graph, such as comments or indexes. A merge keeps only ours, so this
 * finds where theirs changed them.
 */
#ifndef TOOLS_COMMANDS_MERGE_EXTRAS_H
#define TOOLS_COMMANDS_MERGE_EXTRAS_H

#include "formats/source/source.h"
#include "model/merge/merge.h"

/* Adds those changes to the conflicts of an outcome that has a graph. */
MUST_CHECK bool merge_check_extras(struct source *const sources[VERSIONS],
                                   struct merge_outcome *outcome, struct error *err);

#endif
