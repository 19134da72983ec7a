/* Helios Web's saved view: JSON that repeats parts of the graph, and wins over it when loaded. */
#ifndef FORMATS_HELIOS_SAVED_VIEW_H
#define FORMATS_HELIOS_SAVED_VIEW_H

#include "formats/helios/change.h"

#define VIEW_ATTRIBUTE "_helios_visualization_state"

/*
 * Fills the empty `out` with the view after the change: ids, positions, names and labels are
 * replaced, and every other byte stays. What it cannot bring in step gets a notice.
 */
MUST_CHECK bool helios_view_follow(const struct helios_change *change, struct span view,
                                   struct buffer *out, struct error *err);

#endif
