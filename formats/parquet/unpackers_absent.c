#include "formats/parquet/unpackers.h"

pq_unpacker *const pq_unpackers[PQ_CODEC_COUNT] = {0};
