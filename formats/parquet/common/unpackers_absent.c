/* Replaces unpackers.c in a build without their libraries. */
#include "formats/parquet/common/unpackers.h"

pq_unpacker *const pq_unpackers[PQ_CODEC_COUNT] = {0};
