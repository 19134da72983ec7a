#include "formats/parquet/common/more_codecs.h"

#include "formats/io/gzip.h"

#include <brotli/decode.h>
#include <brotli/encode.h>
#include <libdeflate.h>
#include <lz4.h>
#include <snappy-c.h>

#define HADOOP_HEADER (2 * sizeof(uint32_t))
#define HADOOP_BLOCK ((size_t)128 << 10) /* within the buffer that Hadoop unpacks into */
#define GZIP_LEVEL 4
#define BROTLI_QUALITY 3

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

static bool pack_snappy(struct span plain, bool weakly, struct buffer *out)
{
    (void)weakly;
    size_t size = snappy_max_compressed_length(plain.size);
    char *room = buffer_room(out, size);
    bool ok = room && snappy_compress(plain.data, plain.size, room, &size) == SNAPPY_OK;
    out->size += ok ? size : 0;
    return ok;
}

static bool pack_gzip(struct span plain, bool weakly, struct buffer *out)
{
    struct libdeflate_compressor *packer = libdeflate_alloc_compressor(weakly ? 0 : GZIP_LEVEL);
    size_t bound = packer ? libdeflate_gzip_compress_bound(packer, plain.size) : 0;
    char *room = packer ? buffer_room(out, bound) : NULL;
    size_t size = room ? libdeflate_gzip_compress(packer, plain.data, plain.size, room, bound) : 0;
    libdeflate_free_compressor(packer);
    out->size += size;
    return size > 0;
}

static bool pack_brotli(struct span plain, bool weakly, struct buffer *out)
{
    size_t size = BrotliEncoderMaxCompressedSize(plain.size);
    char *room = buffer_room(out, size);
    bool ok = room && BrotliEncoderCompress(weakly ? BROTLI_MIN_QUALITY : BROTLI_QUALITY,
                                            weakly ? BROTLI_MIN_WINDOW_BITS : BROTLI_DEFAULT_WINDOW,
                                            BROTLI_MODE_GENERIC, plain.size,
                                            (const uint8_t *)plain.data, &size, (uint8_t *)room);
    out->size += ok ? size : 0;
    return ok;
}

static bool pack_lz4_raw(struct span plain, bool weakly, struct buffer *out)
{
    (void)weakly;
    int bound = LZ4_compressBound((int)plain.size);
    char *room = buffer_room(out, (size_t)bound);
    int size = room ? LZ4_compress_default(plain.data, room, (int)plain.size, bound) : 0;
    out->size += (size_t)size;
    return size > 0;
}

static bool pack_lz4_hadoop(struct span plain, bool weakly, struct buffer *out)
{
    do {
        struct span block = {plain.data, plain.size < HADOOP_BLOCK ? plain.size : HADOOP_BLOCK};
        uint32_t sizes[2] = {__builtin_bswap32((uint32_t)block.size), 0};
        size_t start = out->size;
        buffer_add(out, sizes, sizeof sizes);
        if (out->failed || !pack_lz4_raw(block, weakly, out))
            return false;
        sizes[1] = __builtin_bswap32((uint32_t)(out->size - start - sizeof sizes));
        memcpy(out->data + start, sizes, sizeof sizes);
        plain = span_after(plain, block.size);
    } while (plain.size > 0);
    return true;
}

pq_packer *const pq_packers[PQ_CODEC_COUNT] = {
    [PQ_SNAPPY] = pack_snappy,  [PQ_GZIP] = pack_gzip,       [PQ_BROTLI] = pack_brotli,
    [PQ_LZ4] = pack_lz4_hadoop, [PQ_LZ4_RAW] = pack_lz4_raw,
};
