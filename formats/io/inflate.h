/* Fast unpacking of deflated data whose unpacked size is known. */
#ifndef FORMATS_IO_INFLATE_H
#define FORMATS_IO_INFLATE_H

#include "model/base/buffer.h"

/* Takes gzip members or a zlib stream. False unless they pass their checksums and fill `out`. */
MUST_CHECK bool inflate_exactly(struct span packed, char *out, size_t size);

#endif
