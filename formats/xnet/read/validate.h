/* The second pass over a file: checks every row on all cores, and notes where blocks start. */
#ifndef FORMATS_XNET_READ_VALIDATE_H
#define FORMATS_XNET_READ_VALIDATE_H

#include "formats/xnet/read/outline.h"

/* Also makes the dictionaries that the file leaves unsaid. `scan` is as the outline left it. */
MUST_CHECK bool xnet_validate(struct xnet *xnet, const struct scan *scan, uint64_t vertices,
                              struct error *err);

#endif
