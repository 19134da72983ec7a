/* Helios's binary layout, plain (BXNet) or in BGZF blocks (ZXNet). */
#ifndef FORMATS_BXNET_BXNET_H
#define FORMATS_BXNET_BXNET_H

#include "formats/format.h"

extern const struct format bxnet_format;
extern const struct format zxnet_format;

#endif
