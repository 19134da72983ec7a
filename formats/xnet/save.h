/* Writes a graph in either dialect. */
#ifndef FORMATS_XNET_SAVE_H
#define FORMATS_XNET_SAVE_H

#include "formats/format.h"

/* `format` is the dialect of a new file; with a basis, that one's stays. For `from`, which may be
 * NULL, see format.write. */
struct container *xnet_save(const struct format *format, const struct container *basis,
                            const struct container *from, const struct graph *graph,
                            struct output *output, struct error *err);

#endif
