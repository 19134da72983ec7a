/* Opens a BXNet or ZXNet file. */
#ifndef FORMATS_BXNET_OPEN_H
#define FORMATS_BXNET_OPEN_H

#include "formats/bxnet/common/layout.h"

/* Reads the structure, and none of the values. */
struct layout *bx_layout_read(const struct format *format, const struct file *file,
                              const struct notices *notices, struct error *err);

#endif
