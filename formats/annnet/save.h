/* Turning a graph into the members of a store. */
#ifndef FORMATS_ANNNET_SAVE_H
#define FORMATS_ANNNET_SAVE_H

#include "formats/annnet/container.h"

/* Members that come out as in `basis` are the very same. Free `bundle` whatever this returns. */
MUST_CHECK bool an_save(const struct an_container *basis, const struct graph *graph,
                        struct bundle *bundle, struct error *err);
/* A store in layout C with nothing in it. `bundle` has only its packing and labels so far. */
MUST_CHECK bool an_blank(struct bundle *bundle, struct error *err);

#endif
