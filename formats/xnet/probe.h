/* Recognises a file of either dialect, in any encoding and gzipped or not. */
#ifndef FORMATS_XNET_PROBE_H
#define FORMATS_XNET_PROBE_H

#include "formats/format.h"

bool xnet_probe(struct span head);

#endif
