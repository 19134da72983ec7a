/* For format.list_extras. */
#ifndef FORMATS_EXTRAS_H
#define FORMATS_EXTRAS_H

#include "formats/format.h"

/* Replaces the content of `out` with a whole chunk. */
MUST_CHECK bool extras_read_chunk(const struct container *container, size_t index,
                                  struct buffer *out, struct error *err);

#endif
