/* From the file as it is stored to its text in UTF-8. */
#ifndef FORMATS_XNET_READ_DECODE_H
#define FORMATS_XNET_READ_DECODE_H

#include "formats/xnet/read/scan.h"

struct xnet;

/* Sets `text`, `gzipped` and `encoding`. */
MUST_CHECK bool xnet_decode_and_scan(struct xnet *xnet, struct scan *scan, struct error *err);

#endif
