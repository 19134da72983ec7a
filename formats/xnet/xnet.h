/* Helios's text format: XNET 1.0.0 and the legacy dialect, plain or gzipped. */
#ifndef FORMATS_XNET_XNET_H
#define FORMATS_XNET_XNET_H

#include "formats/format.h"

extern const struct format xnet_format;
extern const struct format xnet_legacy_format;

#endif
