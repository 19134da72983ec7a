/* Makes an edited graph what its file will read as: fills in defaults, and follows renamed nodes.
 */
#ifndef FORMATS_TEXT_WRITE_COMPLETE_H
#define FORMATS_TEXT_WRITE_COMPLETE_H

#include "model/graph/graph.h"

/* For rules.complete. */
struct graph *text_complete(const struct graph *before, const struct graph *after,
                            struct error *err);

#endif
