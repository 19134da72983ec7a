/* From runs of lines to sections: reads directives and dictionaries, and counts rows. */
#ifndef FORMATS_XNET_READ_OUTLINE_H
#define FORMATS_XNET_READ_OUTLINE_H

#include "formats/xnet/common/layout.h"
#include "formats/xnet/read/scan.h"

struct outline {
    uint64_t vertices;
    uint64_t edges;
    bool directed;
};

/* Fills in the sections but for their blocks' offsets. `scan` keeps only the runs of their rows. */
MUST_CHECK bool xnet_outline(struct xnet *xnet, struct scan *scan, struct outline *outline,
                             struct error *err);

#endif
