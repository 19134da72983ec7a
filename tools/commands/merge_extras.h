/* A merge works on graphs. This finds the changes to what else the sources hold that it would lose.
 */
#ifndef TOOLS_COMMANDS_MERGE_EXTRAS_H
#define TOOLS_COMMANDS_MERGE_EXTRAS_H

#include "formats/source/source.h"
#include "model/merge/merge.h"

/* Adds them to the conflicts of an outcome that has a graph. */
MUST_CHECK bool merge_check_extras(struct source *const sources[VERSIONS],
                                   struct merge_outcome *outcome, struct error *err);

#endif
