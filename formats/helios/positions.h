/* The saved view's copy of the nodes' positions: three f32 for each slot. */
#ifndef FORMATS_HELIOS_POSITIONS_H
#define FORMATS_HELIOS_POSITIONS_H

#include "formats/helios/change.h"

#define POSITION_ATTRIBUTE "_helios_visuals_position"
#define POSITION_BYTES (3 * sizeof(float))

/* Whether nodes or their position attribute may have changed. */
bool helios_positions_affected(const struct helios_change *change);
/*
 * Fills the empty `out` with the positions after the change. A node keeps the one that it has in
 * `old`, unless it is new or its position attribute has changed.
 */
MUST_CHECK bool helios_positions_follow(const struct helios_change *change, struct span old,
                                        struct buffer *out, struct error *err);

#endif
