/* Notices of what a save did that its author may not expect, such as renumbering. */
#ifndef FS_VOLUME_SAVE_NOTICES_H
#define FS_VOLUME_SAVE_NOTICES_H

#include "model/graph/rules.h"

void notice_surprises(const struct notices *notices, const struct rules *rules,
                      const struct graph *before, const struct graph *after);
/* Whether some id is above the count. What cannot be read has no gap. */
bool elements_have_gaps(const struct elements *elements);

#endif
