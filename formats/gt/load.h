/* Columns that load from a .gt file, a block at a time. */
#ifndef FORMATS_GT_LOAD_H
#define FORMATS_GT_LOAD_H

#include "formats/gt/layout.h"

/* The edges' ends if `property` is NULL. */
struct column *gt_lazy_column(const struct layout *layout, const struct property *property,
                              struct error *err);

#endif
