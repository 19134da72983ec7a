/* Columns that parse their blocks from an opened file when they are asked for. */
#ifndef FORMATS_XNET_READ_LAZY_COLUMN_H
#define FORMATS_XNET_READ_LAZY_COLUMN_H

#include "formats/xnet/common/layout.h"

/* The section's attribute; or, for the edge list with ENDPOINTS_TYPE, its endpoints. */
struct column *xnet_lazy_column(const struct xnet *xnet, const struct section *section,
                                struct type type, uint64_t vertices, struct error *err);

#endif
