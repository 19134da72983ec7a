/* Turns a graph into the members of a store, in memory. */
#ifndef FORMATS_ANNNET_SAVE_SAVE_H
#define FORMATS_ANNNET_SAVE_SAVE_H

#include "formats/annnet/store/container.h"

/* Members that come out as in `basis` are the very same. Free `bundle` whatever this returns. */
MUST_CHECK bool an_save(const struct an_container *basis, const struct graph *graph,
                        struct bundle *bundle, struct error *err);

/* In these two, `bundle` has only its packing and labels so far. */

/* An empty store in layout C, with the aspects of `from` or else those that `graph` needs. */
MUST_CHECK bool an_blank(struct bundle *bundle, const struct graph *graph, const struct store *from,
                         struct error *err);
/* The files of another store, whatever its packing. */
MUST_CHECK bool an_repack(struct bundle *bundle, const struct bundle *from, struct error *err);

#endif
