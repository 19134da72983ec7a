/* One array of the matrix: its metadata in Zarr 2 or 3, and the codecs of its chunks. */
#ifndef FORMATS_ANNNET_STORE_ZARR_ARRAY_H
#define FORMATS_ANNNET_STORE_ZARR_ARRAY_H

#include "formats/annnet/store/bundle.h"

#define VALUE_WIDTH 4 /* of an int32 and of a float32 */

struct array_kind {
    const char *name;
    const char *type, *dtype; /* as Zarr 3 and Zarr 2 call it */
    size_t offset;            /* in struct matrix_entry */
};

enum codec {
    CODEC_NONE,
    CODEC_BLOSC,
    CODEC_ZSTD,
    CODEC_GZIP,
    CODEC_ZLIB,
};

struct array {
    const struct bundle *bundle;
    const struct array_kind *kind;
    int version;
    int64_t length;
    int64_t chunk_length;
    const char *chunk_prefix; /* of a chunk's number in its path */
    enum codec codec;
    bool plain_checksum, packed_checksum; /* a CRC-32C is added before, or after, compression */
    char compressor[16];                  /* Blosc's */
    int shuffle;
};

struct path {
    char text[80];
};

static inline size_t an_chunk_bytes(const struct array *array)
{
    return (size_t)array->chunk_length * VALUE_WIDTH;
}

int an_zarr_version(const struct bundle *bundle); /* 0 if there is no matrix */
struct path an_array_metadata_path(const struct array *array);
struct path an_array_chunk_path(const struct array *array, size_t index);
/* Refuses an unsupported codec or type. */
MUST_CHECK bool an_array_open(struct array *array, const struct bundle *bundle,
                              const struct array_kind *kind, struct error *err);

/* In both, `values` is a whole chunk with room for a checksum after it. */
MUST_CHECK bool an_chunk_decode(const struct array *array, struct span packed, char *values);
MUST_CHECK bool an_chunk_encode(const struct array *array, char *values, struct buffer *out,
                                struct error *err);

#endif
