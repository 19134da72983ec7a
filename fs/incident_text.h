/* The text of a node's out, in, neighbors and degree. */
#ifndef FS_INCIDENT_TEXT_H
#define FS_INCIDENT_TEXT_H

#include "fs/place.h"

MUST_CHECK bool incident_text_print(struct buffer *out, const struct place *place,
                                    const struct view *view, struct error *err);
/* True only if those files read alike in both, for every node that both have. Loads nothing. */
bool incident_text_same(const struct graph *a, const struct graph *b);

#endif
