/* Detects that a save has renumbered the nodes, which makes matching them by id unsafe. */
#ifndef MODEL_DIFF_RENUMBERING_H
#define MODEL_DIFF_RENUMBERING_H

#include "model/diff/match.h"

/* For a match by id, from an older graph to a newer. When in doubt, the answer is yes. */
MUST_CHECK bool renumbering_suspected(const struct match *match, bool *suspected,
                                      struct error *err);

#endif
