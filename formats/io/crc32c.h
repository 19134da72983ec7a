/* The checksum CRC-32C (Castagnoli), which zlib and libdeflate lack. */
#ifndef FORMATS_IO_CRC32C_H
#define FORMATS_IO_CRC32C_H

#include "model/base/buffer.h"

uint32_t crc32c(struct span bytes);

#endif
