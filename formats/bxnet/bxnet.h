/*
 * Helios's binary format, plain (BXNet) or compressed in BGZF blocks (ZXNet). The content is a
 * header, nine chunks and a footer. open.c runs the steps in read/, save.c those in write/; common/
 * has the records, and access to the content whether it is compressed or not.
 */
#ifndef FORMATS_BXNET_BXNET_H
#define FORMATS_BXNET_BXNET_H

#include "formats/format.h"

extern const struct format bxnet_format;
extern const struct format zxnet_format;

#endif
