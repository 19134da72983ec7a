/* Opens a file of either dialect. */
#ifndef FORMATS_XNET_OPEN_H
#define FORMATS_XNET_OPEN_H

#include "formats/format.h"

struct container *xnet_open(struct file *file, const struct notices *notices, struct error *err);

#endif
