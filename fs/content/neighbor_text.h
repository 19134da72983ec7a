/* The text of a node's out, in, neighbors and degree. */
#ifndef FS_CONTENT_NEIGHBOR_TEXT_H
#define FS_CONTENT_NEIGHBOR_TEXT_H

#include "fs/paths/place.h"

MUST_CHECK bool neighbor_text_print(struct buffer *out, const struct place *place,
                                    const struct place_data *data, struct error *err);
/* True only if those files read alike in both, for every node that both have. Loads nothing. */
bool neighbor_text_same(const struct graph *a, const struct graph *b);

#endif
