/* Telling whether a format that closes the gaps in its ids has moved nodes to other numbers. */
#ifndef MODEL_DIFF_RENUMBERING_H
#define MODEL_DIFF_RENUMBERING_H

#include "model/diff/match.h"

/* For a match by id, from an older graph to a newer. When in doubt, the answer is yes. */
MUST_CHECK bool renumbering_suspected(const struct match *match, bool *suspected,
                                      struct error *err);

#endif
