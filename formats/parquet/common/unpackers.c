#include "formats/parquet/common/unpackers.h"

#include "formats/io/gzip.h"

#include <brotli/decode.h>
#include <lz4.h>
#include <snappy-c.h>

#define HADOOP_HEADER (2 * sizeof(uint32_t))

static bool unpack_snappy(struct span packed, char *out, size_t size)
{
    size_t made = size;
    return snappy_uncompress(packed.data, packed.size, out, &made) == SNAPPY_OK && made == size;
}

static bool unpack_brotli(struct span packed, char *out, size_t size)
{
    size_t made = size;
    return BrotliDecoderDecompress(packed.size, (const uint8_t *)packed.data, &made,
                                   (uint8_t *)out) == BROTLI_DECODER_RESULT_SUCCESS &&
           made == size;
}

static bool unpack_lz4_raw(struct span packed, char *out, size_t size)
{
    return LZ4_decompress_safe(packed.data, out, (int)packed.size, (int)size) == (int)size;
}

/* Blocks, each after its unpacked and its packed size, big-endian. */
static bool unpack_lz4_hadoop(struct span packed, char *out, size_t size)
{
    while (packed.size >= HADOOP_HEADER) {
        size_t made = __builtin_bswap32(load_u32(packed.data));
        size_t used = __builtin_bswap32(load_u32(packed.data + sizeof(uint32_t)));
        packed = span_after(packed, HADOOP_HEADER);
        if (made > size || used > packed.size ||
            !unpack_lz4_raw((struct span){packed.data, used}, out, made))
            return false;
        packed = span_after(packed, used);
        out += made;
        size -= made;
    }
    return packed.size == 0 && size == 0;
}

/* Writers use this codec number for both Hadoop's framing and a raw LZ4 block. */
static bool unpack_lz4(struct span packed, char *out, size_t size)
{
    return unpack_lz4_hadoop(packed, out, size) || unpack_lz4_raw(packed, out, size);
}

pq_unpacker *const pq_unpackers[PQ_CODEC_COUNT] = {
    [PQ_SNAPPY] = unpack_snappy, [PQ_GZIP] = gzip_unpack_exactly, [PQ_BROTLI] = unpack_brotli,
    [PQ_LZ4] = unpack_lz4,       [PQ_LZ4_RAW] = unpack_lz4_raw,
};
