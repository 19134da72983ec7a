/*
 * Helios's text format: XNET 1.0.0 and the legacy dialect, plain or packed. A file is a row of
 * sections, each a directive line (#vertices, #edges, #v "name" TYPE) and then a line for each
 * element. open.c runs the steps in read/, save.c those in write/; common/ has the syntax.
 */
#ifndef FORMATS_XNET_XNET_H
#define FORMATS_XNET_XNET_H

#include "formats/format.h"

extern const struct format xnet_format;
extern const struct format xnet_legacy_format;

#endif
