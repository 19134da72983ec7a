/*
 * A graph travels to another process on the same machine in parts: first its outline, and then
 * whichever blocks are needed. A number is a uint64_t. A text is its size, then its bytes.
 *
 * outline   a note, as a text
 *           directed, members_repeat, mixes_directions, whether it can have hyperedges
 *           for each scope: slots, members, the number of attributes, each one's name and column
 *           the column of endpoints
 *           whether it is a view, and if so the members that it shows of nodes and of edges
 * members   their count, the column `present`, whether there are ids, and if so their column
 * column    kind, dimension, bytes, whether there is a dictionary
 *           if so, the number of entries, and each one's code and label
 *           the serial of each block, so that what two graphs share is not fetched to compare it
 * flags     a whole column `present`, as a bit for each slot. Every receiver needs all of it.
 * block     three texts: `missing`, `offsets` and `data`. The first two are empty where NULL.
 *           In endpoints, then the nodes of each end that is a list, as a text of uint32_t. The
 *           outline cannot have these, as the table of such lists fills up while blocks load.
 */
#ifndef MODEL_REMOTE_PARTS_H
#define MODEL_REMOTE_PARTS_H

#include <stdint.h>

#define OUTLINE_COLUMN UINT32_MAX
#define ALL_FLAGS UINT32_MAX

struct graph_part {
    uint32_t column; /* counted from 0 in the order of the outline, or OUTLINE_COLUMN */
    uint32_t block;  /* or ALL_FLAGS */
};

#endif
