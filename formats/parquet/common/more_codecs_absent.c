/* Replaces more_codecs.c in a build without their libraries. */
#include "formats/parquet/common/more_codecs.h"

pq_unpacker *const pq_unpackers[PQ_CODEC_COUNT] = {0};
pq_packer *const pq_packers[PQ_CODEC_COUNT] = {0};
